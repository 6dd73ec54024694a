// Which modules a file has asked to have mocked, under one way of loading: `require` or `import`.
import { dirname, join } from 'node:path';
import { isInstalled } from '../../../../base/fs/paths.ts';
import type { JestResolver } from '../../resolver.ts';
import type { JestSettings } from '../../settings.ts';
import { jestDoes } from '../../versions.ts';

export type Factory = () => unknown;

export class MockTable {
	/** Every module is mocked unless it is excepted. */
	automock: boolean;
	readonly factories = new Map<string, Factory>();
	readonly #jest: JestSettings;
	readonly #resolver: JestResolver;
	readonly #wishes = new Map<string, boolean>();
	readonly #virtual = new Set<string>();
	/** Modules whose own dependencies are not mocked automatically either. */
	readonly #deeplyReal = new Set<string>();

	constructor(jest: JestSettings, resolver: JestResolver) {
		this.#jest = jest;
		this.#resolver = resolver;
		this.automock = jest.config.automock;
		for (const path of jest.config.setupFiles) if (isInstalled(path)) this.#deeplyReal.add(path);
	}

	/** Returns what all names of one module have in common. Throws if there is no such module. */
	idOf(name: string, importer: string): string {
		if (this.#resolver.isCore(name)) return jestDoes(this.#jest, 'joinsCoreNames') ? name.replace(/^node:/, '') : name;
		const manual = this.#resolver.manualMock(name);
		if (manual) return `manual ${manual}`;
		const virtual = this.#virtual.size ? virtualId(name, importer) : '';
		return this.#virtual.has(virtual) ? virtual : this.#resolver.resolve(name, importer);
	}

	mock(name: string, importer: string, factory?: Factory, options?: { virtual?: boolean }): void {
		if (factory && options?.virtual) this.#virtual.add(virtualId(name, importer));
		const id = this.idOf(name, importer);
		this.#wishes.set(id, true);
		if (factory) this.factories.set(id, factory);
	}

	unmock(name: string, importer: string, deeply = false): void {
		const id = this.idOf(name, importer);
		this.#wishes.set(id, false);
		if (deeply) this.#deeplyReal.add(id);
	}

	isUnmocked(id: string): boolean {
		return this.#wishes.get(id) === false;
	}

	shouldMock(id: string, name: string, importer: string): boolean {
		const wish = this.#wishes.get(id);
		if (wish !== undefined || !this.automock || this.#resolver.isCore(name)) return wish ?? false;
		if (this.#isExcepted(id)) return false;
		const staysInPackages =
			isInstalled(importer) && isInstalled(id) && (this.#isExcepted(importer) || this.isUnmocked(importer));
		if (!staysInPackages && !this.#deeplyReal.has(importer)) return true;
		this.#deeplyReal.add(id);
		return false;
	}

	#isExcepted(path: string): boolean {
		return (this.#jest.config.unmockedModulePathPatterns ?? []).some((pattern) => new RegExp(pattern).test(path));
	}
}

function virtualId(name: string, importer: string): string {
	return name.startsWith('.') ? join(dirname(importer), name) : name;
}
