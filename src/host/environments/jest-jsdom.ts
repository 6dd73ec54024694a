// Under Jest the window is the global object. Tests run in Node's own realm here, so that is made to pass for the window.

import vm from 'node:vm';
import { takeNodeGlobals } from '../../base/shield.ts';
import { jsdomKey } from '../../lookup/dom-package.ts';
import {
	closerOf,
	innerFiles,
	pageConsole,
	prepareJsdom,
	reportPageErrors,
	resourceOptions,
	type Unwrap,
} from './jsdom.ts';
import type { Overlay } from './overlay.ts';
import { keepPackage } from './package.ts';
import type { Shield } from './shield.ts';
import type { Close, Opening, Window } from './types.ts';
import { pointAtGlobal } from './vitest-globals.ts';

/** The globals that Jest gives a window, besides the language's. `gc` is there under `--expose-gc`. */
const lent = ['process', 'global', 'Buffer', 'console', 'gc'];
let staying: Set<string> | undefined;

export function openJestJsdom({ path, options, overlay }: Opening): Close {
	staying ??= new Set([...vm.runInNewContext('Object.getOwnPropertyNames(this)'), ...lent]);
	const nodeOnly = Object.getOwnPropertyNames(globalThis).filter((key) => !staying?.has(key));
	const shield = (): Shield => ({ globals: takeNodeGlobals(), vm: { ...vm, runInContext: runScript } });
	const { jsdom, unwrap } = keepPackage(path, innerFiles, shield, prepareJsdom);
	const { html, runScripts = 'dangerously', userAgent, ...rest } = options;
	let close: Close = () => {};
	const dom = new jsdom.JSDOM(typeof html === 'string' ? html : '<!DOCTYPE html>', {
		url: 'http://localhost/',
		pretendToBeVisual: true,
		// The dialect gives the file a console of its own after this.
		virtualConsole: pageConsole(
			jsdom,
			() => console,
			(error) => [error],
		),
		...resourceOptions(jsdom, options),
		...rest,
		// Without `runScripts` the window gets no realm of its own, so its errors, arrays and promises are the test's.
		beforeParse(window: Window): void {
			const closeWindow = closerOf(window);
			window._runScripts = runScripts;
			overlay.remove(nodeOnly);
			becomeWindow(overlay, window);
			const undo = redirectView(window, unwrap);
			close = () => {
				undo();
				closeWindow();
			};
		},
	});
	overlay.define(jsdomKey, { value: dom });
	reportPageErrors(false);
	return close;
}

function becomeWindow(overlay: Overlay, window: Window): void {
	// jsdom gives out this in place of the window: as `self`, as the target of an event, and as `this` in a timer.
	window._globalProxy = window._parent = window._top = globalThis;
	for (const key of Reflect.ownKeys(window)) {
		if (staying?.has(key as string)) continue;
		const descriptor = Reflect.getOwnPropertyDescriptor(window, key) as PropertyDescriptor;
		const isLive = descriptor.get || (typeof key === 'string' && key.startsWith('_'));
		overlay.define(key, isLive ? forwarding(window, key, descriptor) : descriptor);
	}
	overlay.define(Symbol.toStringTag, { value: 'Window' });
	Object.setPrototypeOf(globalThis, Object.getPrototypeOf(window));
	pointAtGlobal(window.document);
}

/** The document has already taken the window, which it gives out as the `view` of an event and the `parent` of a frame. */
function redirectView(window: Window, unwrap: Unwrap | undefined): () => void {
	// Only some versions can take the global object for a window.
	const document = (unwrap?.(globalThis) === unwrap?.(window) && unwrap?.(window.document)) || {};
	const { _defaultView } = document;
	document._defaultView = globalThis;
	return () => void Object.assign(document, { _defaultView });
}

function forwarding(
	window: Window,
	key: PropertyKey,
	{ enumerable, get, set }: PropertyDescriptor,
): PropertyDescriptor {
	const write = (value: unknown): void => void Reflect.set(window, key, value);
	return { enumerable, get: () => window[key], set: set || !get ? write : undefined };
}

/**
 * The page's scripts share the test's globals. A worker could never take back what a real script declares, so it is replaced
 * after one. `eval` has the same effect, and spares it that, unless the code is strict or has `let`, `const` or `class`.
 */
function runScript(code: string, window: Window, options?: vm.RunningCodeOptions): unknown {
	if (window._globalProxy !== globalThis) return vm.runInContext(code, window, options);
	// biome-ignore lint/security/noGlobalEval: running the page's scripts is the purpose
	return /\b(let|const|class|use strict)\b/.test(code) ? vm.runInThisContext(code, options) : globalThis.eval(code);
}
