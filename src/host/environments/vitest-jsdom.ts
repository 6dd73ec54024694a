// jsdom as Vitest sets it up: `fetch`, `URL` and `AbortSignal` stay Node's, and are taught to work with jsdom's objects.

import { Blob as NodeBlob } from 'node:buffer';
import { jsdomPackageKey } from '../../protocol/launch.ts';
import {
	closerOf,
	innerFiles,
	pageConsole,
	prepareJsdom,
	reportPageErrors,
	resourceOptions,
	type Unwrap,
} from './jsdom.ts';
import { keepPackage } from './package.ts';
import type { Close, Opening } from './types.ts';
import { showWindow } from './vitest-globals.ts';

type Classes = Pick<
	typeof globalThis,
	'AbortController' | 'AbortSignal' | 'Blob' | 'EventTarget' | 'File' | 'FormData'
>;

/** The window has a realm of its own. With these from ours, what a FileReader gives passes the test's `instanceof`. */
const binaryClasses = /^(ArrayBuffer|(Uint|Int|Float)\d+(Clamped)?Array)$/;

export function openVitestJsdom({ path, options, overlay, isGlobalWindow }: Opening): Close {
	const { jsdom, unwrap, classes } = keepPackage(path, innerFiles, undefined, prepareJsdom);
	const { html = '<!DOCTYPE html>', console: _console, cookieJar, userAgent, resources, ...rest } = options;
	// Under Vitest, a spy on the console does not hear the page.
	const unspied = { ...console };
	const dom = new jsdom.JSDOM(html, {
		url: 'http://localhost:3000',
		pretendToBeVisual: true,
		runScripts: 'dangerously',
		cookieJar: cookieJar ? new jsdom.CookieJar() : undefined,
		virtualConsole: pageConsole(jsdom, () => unspied, wordError),
		...resourceOptions(jsdom, options),
		...rest,
	});
	const { window } = dom;
	const close = closerOf(window);
	for (const key of Object.getOwnPropertyNames(globalThis)) {
		if (binaryClasses.test(key)) window[key] = Reflect.get(globalThis, key);
	}
	const page = window as unknown as Classes;
	acceptNodeSignals(page);
	// Node's `fetch` must load while the classes that it extends are still Node's.
	const bridges = bridgeBodies(page, unwrap);
	showWindow(overlay, window, classes);
	for (const [key, value] of Object.entries({ ...bridges, jsdom: dom })) overlay.set(key, value);
	// In a context of `node:vm`, a test's import of jsdom is a copy under Vitest too.
	if (!isGlobalWindow) overlay.define(jsdomPackageKey, { value: { path, exports: jsdom } });
	// jsdom knows its objects by a symbol, which Node 20 does not list for a window.
	for (const key of isGlobalWindow ? Object.getOwnPropertySymbols(Object(window.navigator)) : [])
		overlay.define(key, { value: window[key] });
	reportPageErrors(true);
	return close;
}

/** Words an error as jsdom's own console does, which since version 27 leaves out the stack of a missing feature. */
function wordError(error: Error & { type?: string; detail?: unknown }): unknown[] {
	if (error.type === 'unhandled-exception') return [(error.cause as Error | undefined)?.stack];
	return /^[a-z]+(-[a-z]+)+$/.test(error.type ?? '') ? [error.message] : [error.stack, error.detail];
}

/** The global `AbortSignal` is Node's, which jsdom's `addEventListener` would refuse. */
function acceptNodeSignals({ AbortController, AbortSignal, EventTarget: { prototype } }: Classes): void {
	const { addEventListener: add } = prototype;
	const mirrors = new WeakMap<AbortSignal, AbortSignal>();
	const mirror = (signal: AbortSignal): AbortSignal => {
		const controller = new AbortController();
		if (signal.aborted) controller.abort(signal.reason);
		else signal.addEventListener('abort', () => controller.abort(signal.reason));
		mirrors.set(signal, controller.signal);
		return controller.signal;
	};
	prototype.addEventListener = function addEventListener(this: EventTarget, type, listener, options): void {
		const signal: unknown = typeof options === 'object' && options?.signal;
		const foreign = signal && !(signal instanceof AbortSignal) ? (signal as AbortSignal) : undefined;
		const given = foreign ? { ...(options as object), signal: mirrors.get(foreign) ?? mirror(foreign) } : options;
		add.call(this, type, listener, given);
	};
}

/** Returns a `Request` and a `URL` that take jsdom's Blob and FormData. */
function bridgeBodies(page: Classes, unwrap: Unwrap | undefined): object {
	const { Request: NodeRequest, FormData: NodeFormData, URL: NodeUrl } = globalThis;
	const toNodeBlob = (blob: Blob): NodeBlob => {
		// No public member gives the bytes at once.
		const { _bytes, _buffer } = unwrap?.(blob) ?? {};
		if (!(_bytes ?? _buffer))
			throw new TypeError('The bytes of a Blob cannot be read from this version of jsdom. Pass its text instead.');
		return new NodeBlob([(_bytes ?? _buffer) as Uint8Array], { type: blob.type });
	};
	const toNode = (body: unknown): unknown => {
		if (body instanceof page.Blob) return toNodeBlob(body);
		if (!(body instanceof page.FormData)) return body;
		const form = new NodeFormData();
		for (const [key, value] of body) form.append(key, typeof value === 'string' ? value : toNodeBlob(value));
		return form;
	};
	return {
		Request: class Request extends NodeRequest {
			constructor(...[input, init]: ConstructorParameters<typeof NodeRequest>) {
				const body = toNode(init?.body) as RequestInit['body'];
				super(input, body === init?.body ? init : { ...init, body });
			}
			static override [Symbol.hasInstance](value: unknown): boolean {
				return value instanceof NodeRequest;
			}
		},
		URL: class URL extends NodeUrl {
			static override createObjectURL(blob: NodeBlob): string {
				return NodeUrl.createObjectURL(toNode(blob) as NodeBlob);
			}
			static override [Symbol.hasInstance](value: unknown): boolean {
				return value instanceof NodeUrl;
			}
		},
	};
}
