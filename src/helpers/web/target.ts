// How a client reaches what it tests.
import type { EventEmitter } from 'node:events';
import type { AddressInfo, Socket } from 'node:net';
import { load } from '../../base/lazy.ts';
import { ledger, type Scope } from '../../context/scope.ts';
import { isObject } from '../../format/values/anatomy.ts';
import { preview } from '../../format/values/shape.ts';
import { fetch, type Send } from './exchange.ts';
import { checkUrl } from './request.ts';

/** A base URL, a Node server, a request listener such as an Express app, or an app with a `fetch` handler. */
export type HttpTarget =
	| string
	| URL
	| { setTimeout: unknown; listen: unknown }
	// biome-ignore lint/suspicious/noExplicitAny: our declarations do without Node's types
	| ((request: any, response: any) => unknown)
	| { fetch(request: Request): Response | Promise<Response> };

export interface Route {
	base(): URL | Promise<URL>;
	send: Send;
}

export function routeTo(target: HttpTarget): Route {
	if (typeof target === 'string' || target instanceof URL) {
		const url = checkUrl(target, 'HttpAssert.at()');
		return { base: () => url, send: fetch };
	}
	if ((isObject(target) || typeof target === 'function') && 'fetch' in target) {
		const send: Send = async (request) => {
			const response: unknown = await target.fetch(request);
			if (isObject(response) && 'arrayBuffer' in response) return response as Response;
			throw new TypeError(`the fetch handler returned ${preview(response)}, and not a Response.`);
		};
		return { base: () => new URL('http://localhost'), send };
	}
	const server = typeof target === 'function' ? serverFor(target) : target;
	if (!(server instanceof load<typeof import('node:net')>('node:net').Server)) {
		throw new TypeError(
			`HttpAssert.at() takes a URL, a Node server, a request listener or an object with fetch(), not ${preview(target)}. ` +
				'For Koa, pass app.callback(). For Fastify, await app.ready() and pass app.server.',
		);
	}
	const bases = new WeakMap<Scope, Promise<URL>>();
	const base = (): Promise<URL> => {
		const scope = ledger.current;
		if (!bases.has(scope)) bases.set(scope, openDoor(server, scope));
		return bases.get(scope) as Promise<URL>;
	};
	return { base, send: fetch };
}

function serverFor(listener: (request: unknown, response: unknown) => unknown): object {
	return load<typeof import('node:http')>('node:http').createServer(async (request, response) => {
		if ((await listener(request, response)) instanceof Response && !response.headersSent) {
			throw new TypeError('The request listener returned a Response. Pass it as HttpAssert.at({ fetch: handler }).');
		}
	});
}

/** Hands connections to the server from a port of our own, so that it need not listen and tests can share it. */
function openDoor(server: EventEmitter, scope: Scope): Promise<URL> {
	const sockets = new Set<Socket>();
	const door = load<typeof import('node:net')>('node:net').createServer(
		{ allowHalfOpen: true, noDelay: true },
		(socket) => {
			sockets.add(socket.unref());
			server.emit('connection', socket);
		},
	);
	scope.cleanups.push(() => {
		door.close();
		for (const socket of sockets) socket.destroy();
	});
	const scheme = 'setSecureContext' in server ? 'https' : 'http';
	return new Promise((resolve, reject) => {
		door.on('error', reject).listen(0, '127.0.0.1', () => {
			resolve(new URL(`${scheme}://127.0.0.1:${(door.unref().address() as AddressInfo).port}`));
		});
	});
}
