// What a project's plug-ins make of a module. Vite is asked only for what the cache lacks.
import { isTypeScript } from '../../../base/fs/files.ts';
import { noteInput } from '../../../base/recorder.ts';
import { cacheEntry } from '../../../loader/cache.ts';
import { projectOf } from '../../../loader/resolve/tsconfig.ts';
import { unpack } from '../../shared/thread.ts';
import type { PluginSettings } from '../settings.ts';
import { fromViteId, isStyleSheet, toViteId } from './ids.ts';
import type { Answer, ModuleQuestion, Side, Transformed } from './questions.ts';

const { parse, stringify } = JSON;

export class Plugins {
	readonly #about: Pick<ModuleQuestion, 'plugins' | 'side'>;
	readonly #askVite: (question: ModuleQuestion) => Answer;

	constructor(plugins: PluginSettings, side: Side, askVite: (question: ModuleQuestion) => Answer) {
		this.#about = { plugins, side };
		this.#askVite = askVite;
		if (plugins.log) noteInput('tool', plugins.log.path);
	}

	/** `found` is what our own resolver found, which stands where Vite's does: after the plug-ins that come first. */
	resolve(specifier: string, importer: string, found: string | undefined): string | undefined {
		if (!this.#about.plugins.names.length) return found;
		const question = { hook: 'resolveId', id: specifier, importer: toViteId(importer), found, ...this.#about } as const;
		const id = this.#ask<string>(question, `${specifier} ${importer}`);
		return id === undefined ? found : fromViteId(id);
	}

	/** Returns nothing if no plug-in has anything to do with the module. `source` is absent if it is no file. */
	transform(id: string, source?: string): Transformed | undefined {
		if (!this.#about.plugins.names.length && !isStyleSheet(id)) return undefined;
		return this.#ask<Transformed>({ hook: 'transform', id: toViteId(id), source, ...this.#about }, id);
	}

	/** Returns the code that the provider of coverage would count, or nothing if it leaves the module out. */
	measure(id: string, source: string, staysModule: boolean): Transformed | undefined {
		const options = isTypeScript(id) && projectOf(id).options;
		return this.#ask<Transformed>(
			{ hook: 'measure', id: toViteId(id), source, options, staysModule, ...this.#about },
			id,
		);
	}

	#ask<Value>(question: ModuleQuestion, subject: string): Value | undefined {
		const { hook, side, plugins } = question;
		const entry = cacheEntry(`${hook} ${plugins.project} ${side} ${subject}`, stringify(question));
		const stored: Answer | null = parse(entry.read()?.toString() ?? 'null');
		const answer = stored ?? this.#askVite(question);
		if (answer !== stored && answer.lasts) entry.write(Buffer.from(stringify(answer)));
		return unpack(answer);
	}
}
