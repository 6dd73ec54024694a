// Rewriting a user's file loses nothing of it.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Assert, Environment, test } from 'plain-tester';
import { readText } from '../../src/base/fs/read-text.ts';
import { rewrite } from '../../src/base/fs/rewrite.ts';

const wide = (text) => Buffer.from(`\ufeff${text}`, 'utf16le');
const path = join(Environment.tempDir(), 'a.txt');

test.each([
	['UTF-8', (text) => Buffer.from(text)],
	['a mark and CRLF', (text) => Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`)],
	['mixed line ends', (text) => Buffer.from(text.replace('\n', '\r\n'))],
	['UTF-16', wide],
	['UTF-16 with the high byte first', (text) => wide(text).swap16()],
])('a file in %s stays so', (_name, save) => {
	writeFileSync(path, save('é \ufffd 😀\nold\n'));
	rewrite(path, (text) => text.replace('old', 'nová'));
	Assert.equal(save('é \ufffd 😀\nnová\n'), readFileSync(path));
	Assert.same('é \ufffd 😀\nnová\n', readText(path).replaceAll('\r', ''));
});

test.each([
	['Latin-1', Buffer.from('old\ncafé\n', 'latin1'), 2],
	['UTF-16 without a mark', Buffer.from('old\n', 'utf16le'), 1],
	['UTF-16 that is cut off', wide('old\n').subarray(0, -1), 1],
])('a file in %s is refused, and left alone', (_name, bytes, line) => {
	writeFileSync(path, bytes);
	Assert.exception(() => rewrite(path, (text) => `${text}new`), Error, `%a%a.txt:${line}: %a% Save the file as UTF-8.`);
	Assert.equal(bytes, readFileSync(path));
	Assert.equal(['a.txt'], readdirSync(Environment.tempDir()));
});
