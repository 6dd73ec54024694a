// One request with its whole response.
import { load } from '../../base/lazy.ts';
import { escapeControls, excerpt } from '../../format/text/escape.ts';
import type { Outgoing } from './request.ts';

export interface Exchange extends Outgoing {
	response: Response;
	body: string;
}

export type Send = (request: Request) => Promise<Response>;

// The code under test may have its `fetch` mocked.
export const { fetch }: { fetch: Send } = globalThis;
const secretHeaders = ['authorization', 'proxy-authorization', 'cookie'];

export async function exchange({ request, requestBody }: Outgoing, send: Send, origin: Error): Promise<Exchange> {
	try {
		const response = await send(request);
		return { request, requestBody, response, body: decode(await response.arrayBuffer(), response.headers) };
	} catch (cause) {
		// The error of `fetch` says only "fetch failed", and its stack has no line of the test.
		const reason = ((cause as Error | undefined)?.cause ?? cause) as NodeJS.ErrnoException | undefined;
		const error = new Error(`${request.method} ${request.url} failed: ${reason?.message || reason?.code || reason}`, {
			cause,
		});
		error.stack = origin.stack?.replace(origin.message, () => error.message);
		throw error;
	}
}

/** Returns the lines that show both messages. Credentials stay out of them, since they end up in logs. */
export function describeExchange({ request, requestBody, response, body }: Exchange, withBody: boolean): string[] {
	const requestHeaders = [...request.headers].map(([name, value]): [string, string] => [
		name,
		secretHeaders.includes(name) ? '(hidden)' : value,
	]);
	const status = `${response.status} ${response.statusText}${response.redirected ? ` (from ${response.url})` : ''}`;
	return [
		...describeMessage('>', `${request.method} ${request.url}`, requestHeaders, requestBody),
		'',
		...describeMessage('<', status, [...response.headers], withBody ? body : ''),
	];
}

function describeMessage(sign: string, start: string, headers: [string, string][], body = ''): string[] {
	const head = [start, ...headers.map(([name, value]) => `${name}: ${value}`)].map((line) => excerpt(line, 300));
	const shown = body.slice(0, 1500).split('\n', 20).join('\n');
	const rest = shown.length < body.length ? [`… ${body.length - shown.length} more characters`] : [];
	const lines = body ? [...head, '', ...shown.trimEnd().split(/\r?\n/), ...rest] : head;
	return lines.map((line) => `${sign} ${escapeControls(line)}`.trimEnd());
}

/** `Response.text()` takes every body for UTF-8, whatever its byte-order mark or its charset says. */
function decode(body: ArrayBuffer, headers: Headers): string {
	const { legacyHookDecode, normalizeEncoding } =
		load<typeof import('@exodus/bytes/encoding.js')>('@exodus/bytes/encoding.js');
	const declared = /;\s*charset="?([^\s";]+)/i.exec(headers.get('content-type') ?? '')?.[1] ?? '';
	// Browsers ignore a charset that they do not know, such as `binary`.
	return legacyHookDecode(body, normalizeEncoding(declared) ?? 'utf-8');
}
