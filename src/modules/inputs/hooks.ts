// The places where a process reaches the disk and the world. Most are native bindings, which Node looks up at each call.
import channels from 'node:diagnostics_channel';
import fs from 'node:fs';
import Module from 'node:module';
import { dirname, isAbsolute, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Original, withOriginals } from '../../base/aside.ts';
import { callSites } from '../../base/call-sites.ts';
import { unslashed } from '../../base/fs/paths.ts';
import type { Question } from '../../base/recorder.ts';

type Hear = (question: Question, subject: string) => unknown;
type Method = (this: unknown, ...values: unknown[]) => unknown;
type Binding = Record<string, Method & { prototype: Record<string, Method> }>;
/** What a function does with each of its arguments. `open` depends on the flags that follow the path. */
type Use = Question | 'open' | 'made' | 'taken' | undefined;

const { apply, getOwnPropertyDescriptor } = Reflect;
const { cwd } = process;
const { O_WRONLY, O_RDWR, O_TRUNC, O_CREAT, O_EXCL } = fs.constants;

/** A function that is not here counts as reading all below its path. Those that take a descriptor have no path. */
const uses: Record<string, Use[]> = {
	...{ open: ['open'], openFileHandle: ['open'], readFileUtf8: ['open'], writeFileUtf8: ['open'] },
	...{ stat: ['stat'], lstat: ['stat'], access: ['stat'], readdir: ['listing'], internalModuleReadJSON: ['content'] },
	...{ existsSync: ['kind'], internalModuleStat: ['kind'], realpath: ['kind'], readlink: ['kind'], statfs: ['kind'] },
	...{ chmod: ['kind'], chown: ['kind'], lchown: ['kind'], utimes: ['kind'], lutimes: ['kind'], mkdtemp: [] },
	...{ mkdir: ['made'], symlink: ['tree', 'made'], link: ['content', 'made'], copyFile: ['content', 'made'] },
	...{ unlink: ['taken'], rmdir: ['listing'], rmSync: ['taken'], rename: ['tree', 'written'] },
	...{
		cpSyncCheckPaths: ['kind', 'kind'],
		cpSyncOverrideFile: ['content', 'written'],
		cpSyncCopyDir: ['tree', 'made'],
	},
};
const takesDescriptor = /^(f[a-z]|close|read$|readBuffers|write(Buffer|String)|[A-Z]|legacyMain|getFormat)/;

export function hook(object: object, key: PropertyKey, value: unknown): Original {
	const before = { configurable: true, writable: true, ...getOwnPropertyDescriptor(object, key), value };
	return { object, key, before };
}

function wrap(object: object, key: string, listen: (values: unknown[], self: never) => unknown): Original[] {
	const original: unknown = Reflect.get(object, key);
	if (typeof original !== 'function') return [];
	const wrapper = new Proxy(original, {
		apply(target, self, values): unknown {
			const after = listen(values, self as never);
			const result: unknown = apply(target, self, values);
			return typeof after === 'function' ? after(result) : result;
		},
	});
	return [hook(object, key, wrapper)];
}

function bindingOf(name: string): Binding {
	return withOriginals([hook(process, 'noDeprecation', true)], () => Reflect.get(process, 'binding')(name));
}

/** Returns the file of the code that has called into Node, and of the last part of Node that it called. */
function callers(): [code: string, node: NodeJS.CallSite | undefined] {
	const sites = callSites(16);
	const isOthers = (site: NodeJS.CallSite): boolean => /^(?!node:|$)/.test(site.getFileName() ?? '');
	const start = sites.findIndex((site) => site.getFileName() && site.getFileName() !== sites[0]?.getFileName());
	const name = sites.slice(start).find(isOthers)?.getFileName() ?? '';
	const isLoading = sites
		.slice(start, start + 4)
		.some((site) => site.getFileName()?.startsWith('node:internal/modules'));
	return [isLoading ? '' : name.startsWith('file:') ? fileURLToPath(name) : name, sites[start]];
}

/** Is empty for Node's own loader. */
export function callerOfNode(): string {
	return callers()[0];
}

function pathOf(value: unknown): string | undefined {
	if (value instanceof URL) return fileURLToPath(value);
	if (typeof value !== 'string' && !(value instanceof Uint8Array)) return undefined;
	const path = unslashed(typeof value === 'string' ? value : Buffer.from(value).toString());
	return isAbsolute(path) ? resolve(path) : resolve(cwd(), path);
}

export function diskHooks(hear: Hear): Original[] {
	const disk = bindingOf('fs');
	const use = (how: Use, path: string, flags: unknown): void => {
		if (how === 'open') {
			const has = (flag: number): boolean => (Number(flags) & flag) !== 0;
			if (!has(O_WRONLY | O_RDWR) || !has(O_CREAT) || !has(O_TRUNC | O_EXCL)) hear('content', path);
			if (has(O_WRONLY | O_RDWR)) use(has(O_EXCL) ? 'made' : 'written', path, 0);
		} else if (how === 'made' || how === 'taken' || how === 'written') {
			// A directory that is made with those above it is taken as it is, if it is there.
			const mayStay = how === 'made' && flags === true;
			if (how !== 'written') hear('kind', path);
			if (!mayStay) hear('kind', dirname(path));
			if (!mayStay || !apply(existsSync, disk, [path])) hear('written', path);
		} else if (how) {
			// Resolving a module's real path looks at its link, and not at its size.
			const isResolving = how === 'stat' && /\.[cm]?[jt]sx?$/.test(path);
			hear(isResolving && callers()[1]?.getFunctionName() === 'realpathSync' ? 'kind' : how, path);
		}
	};
	const existsSync = disk.existsSync as Method;
	const listen = (name: string) => (values: unknown[]) => {
		// Some versions pass the binding itself first.
		const given = values[0] === disk ? values.slice(1) : values;
		const flags = given[name === 'writeFileUtf8' || name === 'mkdir' ? 2 : 1];
		(uses[name] ?? ['tree']).forEach((how, index) => {
			const path = pathOf(given[index]);
			// The target of a link is relative to the link.
			if (path && name === 'symlink' && !index) use(how, resolve(dirname(pathOf(given[1]) ?? ''), `${given[0]}`), 0);
			else if (path) use(how, path, flags);
		});
		// Its name ends in six random letters, which a record's paths show as they are.
		if (name === 'mkdtemp') hear('written', `${pathOf(`${given[0]}`.replace(/(XXXXXX)?$/, '\0'))}`);
	};
	const byPath = (question: Question) => (values: unknown[]) => hear(question, pathOf(values[0] ?? '.env') ?? '');
	return [
		...Object.keys(disk).flatMap((name) => (takesDescriptor.test(name) ? [] : wrap(disk, name, listen(name)))),
		...['opendir', 'opendirSync'].flatMap((name) => wrap(fs, name, byPath('tree'))),
		...wrap(fs.promises, 'opendir', byPath('tree')),
		...wrap(fs, 'openAsBlob', byPath('content')),
		...wrap(process, 'loadEnvFile', byPath('content')),
	];
}

/** `hearDisk` is told of an addon's file, which counts also where the addon is a tool of ours. */
export function outsideHooks(hear: Hear, hearDisk: Hear): Original[] {
	const [{ TCP }, { Pipe }, { UDP }, names] = ['tcp_wrap', 'pipe_wrap', 'udp_wrap', 'cares_wrap'].map(bindingOf) as [
		Binding,
		Binding,
		Binding,
		Binding,
	];
	const on = (holder: object | undefined, keys: string, listen: Parameters<typeof wrap>[2]): Original[] =>
		keys.split(' ').flatMap((key) => (holder ? wrap(holder, key, listen) : []));
	const say = (question: Question, phrase: string) => (): void => void hear(question, phrase);
	const [program, server] = [say('program', 'starts a program'), say('outside', 'uses a server that it did not start')];
	/** The ports and socket files on which this process has listened, with the handle while it is open. */
	const own = new Map<unknown, { fd: number }>();
	const isOwn = (place: unknown): boolean => own.has(place) && !closed.has(own.get(place) as object);
	const closed = new WeakSet<object>();
	const isLocal = (host: unknown): boolean =>
		/^(localhost|127\.[\d.]+|0\.0\.0\.0|::1?|::ffff:127\..*)$/.test(`${host}`);
	channels.subscribe('worker_threads', say('program', 'starts a thread'));
	return [
		...on(bindingOf('spawn_sync'), 'spawn', program),
		...on(bindingOf('process_wrap').Process?.prototype, 'spawn', program),
		...on(process, 'execve', program),
		...on(Module, 'register', say('program', 'loads modules in another thread')),
		...on(process, 'dlopen', ([, path]) => {
			hearDisk('content', pathOf(path) ?? '');
			hear('outside', 'uses an addon');
		}),
		...on(TCP?.prototype, 'listen', (_, handle: { fd: number; getsockname(into: object): void }) => (code: number) => {
			const address: { port?: number } = {};
			handle.getsockname(address);
			if (!code) own.set(address.port, handle);
			return code;
		}),
		...on(Pipe?.prototype, 'bind', ([path], handle) => (code: number) => {
			if (!code) own.set(path, handle);
			return code;
		}),
		...[TCP, Pipe].flatMap((each) => on(each?.prototype, 'close', (_, handle) => void closed.add(handle))),
		...on(TCP?.prototype, 'connect connect6', ([, host, port]) => void ((isLocal(host) && isOwn(port)) || server())),
		...on(Pipe?.prototype, 'connect', ([, path]) => void (isOwn(path) || server())),
		...on(UDP?.prototype, 'bind bind6', server),
		...on(names, 'getaddrinfo getnameinfo', ([, host]) => void (isLocal(host) || server())),
		...on(
			names.ChannelWrap?.prototype,
			Object.keys(names.ChannelWrap?.prototype ?? {})
				.filter(isQuery)
				.join(' '),
			server,
		),
	];
}

function isQuery(name: string): boolean {
	return /^(query|getHostBy)/.test(name);
}
