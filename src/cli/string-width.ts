/**
 * The build puts this in place of the string-width package. yargs lays out the help text on every run, and that
 * package's Unicode segmenters would add half to the start-up time, for text that is ours and has no wide characters.
 */
export default function stringWidth(text: string): number {
  return text.length;
}
