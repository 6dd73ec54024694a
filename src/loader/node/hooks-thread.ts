// The module hooks for versions of Node that run them in a thread of their own.
import type { LoadHook, ResolveHook } from 'node:module';
import { type MessagePort, receiveMessageOnPort } from 'node:worker_threads';
import { useCacheDirectory } from '../cache.ts';
import type { Switches } from '../types.ts';
import { Hooks } from './hooks.ts';

export interface ThreadData {
	/** Switches come in through it, and the calls for the listener go out. */
	port: MessagePort;
	cache: string | undefined;
}

let hooks: Hooks;

export function initialize({ port, cache }: ThreadData): void {
	useCacheDirectory(cache);
	let switches: Switches = {
		bypass: undefined,
		substitutes: new Map(),
		copies: new Set(),
		stubsAssets: false,
		leavesTypeScript: false,
	};
	const latest = (): Switches => {
		for (let next = receiveMessageOnPort(port); next; next = receiveMessageOnPort(port)) switches = next.message;
		return switches;
	};
	hooks = new Hooks(latest, {
		noteLoaded: (...values) => port.postMessage(['noteLoaded', values]),
		noteImport: (...values) => port.postMessage(['noteImport', values]),
	});
}

export const resolve: ResolveHook = async (given, givenContext, next) => {
	const virtual = hooks.resolveVirtual(given, givenContext);
	if (virtual) return virtual;
	const { specifier, context, finish, recover } = hooks.beginResolving(given, givenContext);
	try {
		return finish(await next(specifier, context));
	} catch (error) {
		return finish(await next(recover(error), context));
	}
};

export const load: LoadHook = async (url, context, next) => hooks.load(url) ?? next(url, context);
