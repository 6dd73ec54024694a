// What code that Vite compiles for a browser expects of its client. Nothing is ever replaced in a test.

interface Style {
	textContent: string;
	setAttribute(name: string, value: string): void;
	remove(): void;
}

declare const document: { createElement(name: string): Style; head?: { append(style: Style): void } } | undefined;

/** Returns `import.meta.hot`. */
export function createHotContext(): object {
	const methods = ['accept', 'acceptExports', 'prune', 'dispose', 'decline', 'invalidate', 'on', 'off', 'send'];
	return { data: {}, ...Object.fromEntries(methods.map((name) => [name, () => {}])) };
}

/** Returns the exports of `/@vite/client`. */
export function createClient(): Record<string, unknown> {
	const styles = new Map<string, Style>();
	const removeStyle = (id: string): void => styles.get(id)?.remove();
	const updateStyle = (id: string, css: string): void => {
		if (typeof document === 'undefined') return;
		removeStyle(id);
		const style = document.createElement('style');
		style.setAttribute('type', 'text/css');
		style.setAttribute('data-vite-dev-id', id);
		style.textContent = css;
		styles.set(id, style);
		document.head?.append(style);
	};
	return { createHotContext, updateStyle, removeStyle, injectQuery: (url: string) => url };
}
