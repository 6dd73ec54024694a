// Makes the extension's .vsix, which is a zip file with two lists of what it holds.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { zipSync } from 'fflate';

const read = (path) => readFileSync(join(import.meta.dirname, path), 'utf8');

const contentTypes = `<?xml version="1.0" encoding="utf-8"?>
<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types">
	<Default Extension=".cjs" ContentType="application/javascript"/>
	<Default Extension=".json" ContentType="application/json"/>
	<Default Extension=".txt" ContentType="text/plain"/>
	<Default Extension=".vsixmanifest" ContentType="text/xml"/>
</Types>
`;

const vsixManifest = ({
	name,
	version,
	publisher,
	displayName,
	description,
	engines,
}) => `<?xml version="1.0" encoding="utf-8"?>
<PackageManifest Version="2.0.0" xmlns="http://schemas.microsoft.com/developer/vsx-schema/2011">
	<Metadata>
		<Identity Language="en-US" Id="${name}" Version="${version}" Publisher="${publisher}"/>
		<DisplayName>${displayName}</DisplayName>
		<Description>${description}</Description>
		<Properties><Property Id="Microsoft.VisualStudio.Code.Engine" Value="${engines.vscode}"/></Properties>
		<License>extension/LICENSE.txt</License>
	</Metadata>
	<Installation><InstallationTarget Id="Microsoft.VisualStudio.Code"/></Installation>
	<Dependencies/>
	<Assets><Asset Type="Microsoft.VisualStudio.Code.Manifest" Path="extension/package.json" Addressable="true"/></Assets>
</PackageManifest>
`;

export async function buildVsix() {
	const { outputFiles } = await build({
		entryPoints: [join(import.meta.dirname, 'src/main.ts')],
		bundle: true,
		platform: 'node',
		target: 'node20',
		format: 'cjs',
		external: ['vscode'],
		write: false,
	});
	const manifest = { ...JSON.parse(read('package.json')), version: JSON.parse(read('../../package.json')).version };
	const files = {
		'[Content_Types].xml': contentTypes,
		'extension.vsixmanifest': vsixManifest(manifest),
		'extension/package.json': JSON.stringify(manifest, undefined, '\t'),
		'extension/main.cjs': outputFiles[0].text,
		'extension/LICENSE.txt': read('../../LICENSE'),
	};
	const entries = Object.entries(files).map(([name, text]) => [name, Buffer.from(text)]);
	// A fixed time makes each build of the same sources the same file.
	return zipSync(Object.fromEntries(entries), { mtime: new Date(2000, 0) });
}
