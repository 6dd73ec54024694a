// Chai wraps each link of each chain in a proxy, to refuse a misspelt one. That is a third of what an assertion costs.
import type { Libraries } from '../libraries.ts';

/** Has one proxy at the end of the prototype chain do the same, which only a misspelt link reaches. */
export function catchMisspellingsCheaply(libraries: Libraries): void {
	const { Assertion, config, util } = libraries.chai;
	const { prototype } = Assertion;
	if (!config.useProxy) return;
	config.useProxy = false;
	const get = (target: object, key: string | symbol, assertion: object): unknown => {
		if (typeof key === 'symbol' || key in target || assertion === prototype || config.proxyExcludedKeys.includes(key)) {
			return Reflect.get(target, key, assertion);
		}
		// Chai's own proxy has the message, with a suggestion.
		config.useProxy = true;
		const refusing = util.proxify(assertion, '');
		config.useProxy = false;
		return Reflect.get(refusing, key);
	};
	// Each new assertion looks for this before it has its own.
	Object.defineProperty(prototype, '__flags', { writable: true, configurable: true });
	Object.setPrototypeOf(prototype, new Proxy({}, { get }));
}
