// What the disk and the environment say now to a recorded question. Answers go by content, so they outlast a checkout.
import { type Dirent, lstatSync, readdirSync, readlinkSync } from 'node:fs';
import { join } from 'node:path';
import { realPath, stampOf, stat } from '../../base/fs/files.ts';
import { readBytes } from '../../base/fs/raw.ts';
import { load } from '../../base/lazy.ts';
import { asOwnWork } from '../../base/own-work.ts';
import { variableOf } from '../../base/variables.ts';

/** `sources` is a listing as a compiler sees it, and `packages` that of a node_modules. */
export type DiskQuestion = 'content' | 'stat' | 'kind' | 'listing' | 'sources' | 'tree' | 'packages';

/** By path, a file's stamp and the hash that it had with that stamp. */
export type Hashes = Map<string, [stamp: string, hash: string]>;

export const missing = 'missing';
let hash: typeof import('node:crypto').hash | undefined;

export function hashOf(content: string | Buffer): string {
	hash ??= asOwnWork(() => load<typeof import('node:crypto')>('node:crypto')).hash;
	return hash('sha256', content, 'base64url').slice(0, 20);
}

export function answerOfVariable(name: string, variables: NodeJS.ProcessEnv): string {
	return hashOf(`${name} ${JSON.stringify(variableOf(variables, name))}`);
}

export function answerOfNames(variables: NodeJS.ProcessEnv): string {
	return hashOf(String(Object.keys(variables).sort()));
}

export function askDisk(question: DiskQuestion, path: string, hashes: Hashes): string {
	try {
		const stats = stat(path);
		if (!stats) return lstatSync(path, { throwIfNoEntry: false }) ? `link to ${readlinkSync(path)}` : missing;
		if (question === 'kind' || (stats.isDirectory() && (question === 'content' || question === 'stat'))) {
			const real = realPath(path);
			return `${stats.isDirectory() ? 'directory' : 'file'}${real === path ? '' : ` ${real}`}`;
		}
		if (stats.isDirectory()) return hashOf(list(question, path, hashes).sort().join('\0'));
		// A device or a pipe says something else each time.
		if (!stats.isFile()) return path === '/dev/null' ? path : String(Math.random());
		if (/^\/(proc|sys)\//.test(path)) return String(Math.random());
		const [stamp, known] = [stampOf(path), hashes.get(path)];
		const content = known && known[0] === stamp ? known[1] : hashOf(readBytes(path));
		if (stamp) hashes.set(path, [stamp, content]);
		return question === 'stat' ? `${content} ${stats.mode & 0o700}` : content;
	} catch (error) {
		const { code = '' } = error as NodeJS.ErrnoException;
		return code === 'ENOTDIR' ? missing : code;
	}
}

function list(question: DiskQuestion, directory: string, hashes: Hashes): string[] {
	return readdirSync(directory, { withFileTypes: true }).flatMap((entry: Dirent) => {
		const { name } = entry;
		const path = join(directory, name);
		if (question === 'packages' && name.startsWith('.')) return [];
		// A new report or log changes no type.
		if (question === 'sources' && entry.isFile() && !/\.([cm]?[jt]sx?|json)$/.test(name)) return [];
		if (entry.isSymbolicLink()) return `${name} ${readlinkSync(path)}`;
		const goesOn = question === 'tree' || (question === 'packages' && name.startsWith('@'));
		return `${name} ${goesOn ? askDisk(question, path, hashes) : entry.isDirectory()}`;
	});
}
