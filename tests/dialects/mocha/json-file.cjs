// A reporter for the real Mocha, whose own can write JSON to a file only in recent versions.
const { writeFileSync } = require('node:fs');

module.exports = function JsonFile(runner) {
	const report = { passes: [], failures: [], pending: [] };
	for (const [event, list] of Object.entries({ pass: report.passes, fail: report.failures, pending: report.pending }))
		runner.on(event, (test) => list.push({ file: test.file, fullTitle: test.fullTitle() }));
	runner.on('end', () => writeFileSync('report.json', JSON.stringify(report)));
};
