// Makes a project's text harmless to the places of the editor that would read more into it.

import { inertLine, inertText } from '../../../src/format/text/inert.ts';

/** A label draws `$(name)` as an icon. */
export function asLabel(text: string): string {
	return inertLine(text).replace(/\$\((?=[\w~-]+\))/g, '\\$&');
}

/** A notification makes a link of `[text](target)`, which may run a command. */
export function asNotification(text: string): string {
	return inertText(text).slice(0, 600).replaceAll('](', '] (');
}

export function asTerminalText(text: string): string {
	return inertText(text).replace(/\n?$/, '\n').replaceAll('\n', '\r\n');
}
