// Answers what the processes of tests ask through `askRunner()`.
import { mkdtempSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { discard } from '../../../base/fs/patient.ts';
import { load } from '../../../base/lazy.ts';
import type { Reply } from '../thread.ts';

export interface Service {
	address: string;
	/** Settles once it listens, or cannot. */
	ready: Promise<void>;
	close(): void;
}

export function serve<Question>(answer: (question: Question) => Promise<Reply>): Service {
	const { json } = load<typeof import('node:stream/consumers')>('node:stream/consumers');
	const explain = (thrown: unknown): Reply => ({ error: { message: String(thrown), stack: Object(thrown).stack } });
	const server = load<typeof import('node:http')>('node:http').createServer(async (request, response) => {
		const reply = json(request).then((question) => answer(question as Question));
		response.end(JSON.stringify(await reply.catch(explain)));
	});
	// Only its owner can enter the directory.
	const directory = mkdtempSync(join(tmpdir(), 'tester-'));
	const address = join(process.platform === 'win32' ? '\\\\?\\pipe' : '', directory, 'socket');
	return {
		address,
		ready: new Promise((resolve, reject) => server.on('error', reject).listen(address, resolve).unref()),
		close(): void {
			server.close();
			discard(directory);
		},
	};
}
