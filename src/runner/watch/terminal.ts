// Watch mode's own words and keys. It writes to stderr, so that a report on stdout stays in its format.
import { displayPath } from '../../base/fs/read-text.ts';
import { inertLine } from '../../format/text/inert.ts';

export type Command =
	| { name: 'all' | 'failed' | 'update' | 'again' | 'quit' }
	/** An empty text ends the filter. */
	| { name: 'title' | 'path'; text: string };

const commands: Record<string, Command['name'] | undefined> = {
	...{ a: 'all', f: 'failed', u: 'update', t: 'title', p: 'path', q: 'quit' },
	...{ '\r': 'again', '\n': 'again', '\x04': 'quit' },
};

export function say(text: string): void {
	process.stderr.write(`${text}\n`);
}

export function listPaths(paths: readonly string[]): string {
	const names = paths.slice(0, 3).map((path) => inertLine(displayPath(path)));
	return names.join(', ') + (paths.length > 3 ? ` and ${paths.length - 3} more` : '');
}

/** Reads keys from a terminal or a pipe, until the returned function is called. The end of a pipe ends nothing. */
export function readKeys(obey: (command: Command) => void): () => void {
	const { stdin } = process;
	const setRaw = (raw: boolean): void => void (stdin.isTTY && stdin.setRawMode(raw));
	let typed: Extract<Command, { text: string }> | undefined;
	const echo = (text: string): void => void (stdin.isTTY && process.stderr.write(text));
	const type = (key: string, filter: NonNullable<typeof typed>): void => {
		if (/[\r\n\x1b]/.test(key)) {
			typed = undefined;
			say('');
			if (key !== '\x1b') obey(filter);
		} else if (key === '\x7f' || key === '\b') {
			if (filter.text) echo('\b \b');
			filter.text = [...filter.text].slice(0, -1).join('');
		} else if (key >= ' ') {
			filter.text += key;
			echo(key);
		}
	};
	const read = (text: string): void => {
		let last = '\n';
		// An arrow key ends in a letter too.
		for (const key of text.replace(/\x1b(\[[\d;]*|O)?./g, '').replaceAll('\r\n', '\n')) {
			const name = commands[key.toLowerCase()];
			// In raw mode, the terminal leaves these two to the program.
			if (key === '\x03') process.emit('SIGINT');
			else if (key === '\x1a' && stdin.isTTY && process.platform !== 'win32') suspend();
			else if (typed) type(key, typed);
			else if (name === 'title' || name === 'path') {
				typed = { name, text: '' };
				process.stderr.write(`Filter by ${name}: `);
			}
			// In a pipe, a line break may only end the line of another key.
			else if (name && (name !== 'again' || /[\r\n]/.test(last))) obey({ name });
			last = key;
		}
	};
	const suspend = (): void => {
		setRaw(false);
		process.kill(0, 'SIGTSTP');
		setRaw(true);
	};
	// A terminal that has been closed must not cost the teardown.
	for (const stream of [stdin, process.stderr]) stream.on('error', () => {});
	setRaw(true);
	stdin.setEncoding('utf8').on('data', read).resume();
	return () => {
		setRaw(false);
		stdin.off('data', read).pause();
	};
}
