const longestTitle = 1000;

/** Cuts the middle out of a title that would swamp a report, since its ends tell it from others. */
export function boundTitle(title: string): string {
	if (title.length <= longestTitle) return title;
	const start = title.slice(0, longestTitle * 0.8).replace(/[\ud800-\udbff]$/, '');
	return `${start}…${title.slice(1 - longestTitle * 0.2).replace(/^[\udc00-\udfff]/, '')}`;
}
