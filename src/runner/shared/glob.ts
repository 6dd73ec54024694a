export { fastGlob } from '../../lookup/glob.ts';
