// One page without scripts or other files, so that it can be mailed, or shown by a CI server under a strict policy.
import type { FileCoverage } from 'istanbul-lib-coverage';
import { inertText } from '../../format/text/inert.ts';
import { type Figure, type Figures, type MeasuredFile, metrics, percent, totalOf } from './figures.ts';

const style = `
:root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
body { max-width: 75rem; margin: 2rem auto; padding: 0 1rem }
h1, h2 { overflow-wrap: anywhere }
section, body:has(section:target) main { display: none }
section:target { display: block; scroll-margin-top: 2rem }
table { border-collapse: collapse; width: 100% }
.figures :is(th, td) { padding: .3rem .6rem; border-bottom: 1px solid #8884; text-align: right }
.figures td { white-space: nowrap }
.figures th:first-child { text-align: left; overflow-wrap: anywhere }
.figures tbody th { font-weight: normal }
small, .source td:not(:nth-child(3)) { opacity: .7 }
.source { margin-top: 1rem; font: 13px/1.5 ui-monospace, monospace; tab-size: 4 }
.source td { padding: 0 .5rem; vertical-align: top; text-align: right; user-select: none }
.source td:nth-child(3) { width: 100%; text-align: left; white-space: pre-wrap; overflow-wrap: anywhere; user-select: auto }
.source td:nth-child(4) { min-width: 24ch }
.run { background: #2a42 } .partly { background: #fb04 } .missed { background: #f334 }`;

export function renderHtml(files: MeasuredFile[]): string {
	const total = totalOf(files);
	const rows = files.map(({ name, figures }) => row(`<a href="#${anchor(name)}">${escapeMarkup(name)}</a>`, figures));
	return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>Coverage: ${percent(total.lines)} of lines</title>
<style>${style}</style>
<main>
<h1>Coverage: ${percent(total.lines)} of lines</h1>
${table([row('<b>Total</b>', total), ...rows])}
</main>
${files.map(section).join('\n')}
</html>
`;
}

function anchor(name: string): string {
	return encodeURIComponent(name).replaceAll('%2F', '/');
}

function table(rows: string[]): string {
	const heads = metrics.map((metric) => `<th>${metric.replace(/^./, (letter) => letter.toUpperCase())}`).join('');
	return `<table class="figures"><thead><tr><th>File${heads}<tbody>\n${rows.join('\n')}\n</table>`;
}

function row(heading: string, figures: Figures): string {
	const cell = (figure: Figure): string => {
		const { covered, total } = figure;
		if (!total) return '<td>-';
		const grade = covered >= 0.8 * total ? 'run' : covered >= 0.5 * total ? 'partly' : 'missed';
		return `<td class="${grade}">${percent(figure)} <small>${covered}/${total}</small>`;
	};
	return `<tr><th>${heading}${metrics.map((metric) => cell(figures[metric])).join('')}`;
}

function section({ name, source, coverage, figures }: MeasuredFile): string {
	const hits = coverage.getLineCoverage();
	const remarks = remarksOn(coverage);
	const lines = source
		.replace(/\r?\n?$/, '')
		.split(/\r\n?|\n/)
		.map((text, index) => {
			const times = hits[index + 1];
			// Each state has its words, since colour alone would not do for everyone.
			const remark = times === 0 ? 'not run' : remarks.get(index + 1);
			const grade = times === 0 ? 'missed' : remark ? 'partly' : times && 'run';
			const cells = [index + 1, times === undefined ? '' : `${times}×`, escapeMarkup(inertText(text)), remark ?? ''];
			return `<tr${grade ? ` class="${grade}"` : ''}><td>${cells.join('<td>')}</tr>`;
		});
	return `<section id="${anchor(name)}">
<a href="#">All files</a>
<h2>${escapeMarkup(name)}</h2>
${table([row(escapeMarkup(name), figures)])}
<table class="source">\n${lines.join('\n')}\n</table>
</section>`;
}

/** Says by line what is missing on it. Of several things, the last one set is the most telling. */
function remarksOn(coverage: FileCoverage): Map<number, string> {
	const { statementMap, s, fnMap, f, branchMap, b } = coverage;
	const remarks = new Map<number, string>();
	for (const [key, { start }] of Object.entries(statementMap)) if (!s[key]) remarks.set(start.line, 'partly run');
	for (const [key, { decl }] of Object.entries(fnMap)) if (!f[key]) remarks.set(decl.start.line, 'function not called');
	for (const [key, { loc, type }] of Object.entries(branchMap)) {
		const counts = b[key] ?? [];
		const taken = counts.filter(Boolean).length;
		if (taken === counts.length) continue;
		const isOneSided = type === 'if' && taken === 1;
		const remark = isOneSided ? `never ${counts[0] ? 'false' : 'true'}` : `${taken} of ${counts.length} branches taken`;
		remarks.set(loc.start.line, remark);
	}
	return remarks;
}

export function escapeMarkup(text: string): string {
	return text.replace(/[&<>"]/g, (character) => `&#${character.charCodeAt(0)};`);
}
