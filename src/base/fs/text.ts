// Text on the disk is UTF-8, unless a byte-order mark says UTF-16.
import { getBOMEncoding, legacyHookDecode } from '@exodus/bytes/encoding-lite.js';

/** Drops the mark. A byte that is no part of a character becomes U+FFFD. */
export const decode: (bytes: Uint8Array) => string = legacyHookDecode;

/** Encodes a text as `model` is encoded, with its mark if it has one. */
export function encodeLike(model: Uint8Array, text: string): Buffer {
	const encoding = getBOMEncoding(model);
	const bytes = Buffer.from(encoding ? `\ufeff${text}` : text, encoding?.startsWith('utf-16') ? 'utf16le' : 'utf8');
	return encoding === 'utf-16be' ? bytes.swap16() : bytes;
}
