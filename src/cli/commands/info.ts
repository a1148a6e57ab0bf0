import { groupDigits } from '../../base/limits.js';
import type { ApertureInfo } from '../../info/apertures.js';
import type { ImageInfo } from '../../info/describe-image.js';
import type { Info } from '../../info/info.js';
import { defineCommand, EXIT, toggle } from '../command.js';
import { JSON_FLAG, READ_FLAGS } from '../flags.js';
import { printDiagnostics, printJson, printLine } from '../terminal.js';

export default defineCommand({
  usage: 'info <input..>',
  summary: 'Show units, format, bounds, counts, attributes and job data',
  flags: {
    apertures: toggle('List the apertures or drill tools, with their sizes and uses'),
    netlist: toggle('List the nets and their pins'),
    components: toggle('List the components'),
    ...READ_FLAGS,
    ...JSON_FLAG,
  },
  examples: [
    ['info top.gbr', 'Size, counts and attributes'],
    ['info top.gbr bottom.gbr --netlist', 'The nets on both layers'],
  ],
  async run(inputs, { json, ...options }) {
    const { info } = await import('../../info/info.js');
    const result = await info(inputs, options);
    printDiagnostics(result.diagnostics);
    if (json) printJson(result);
    else for (const line of linesOf(result)) printLine(line);
    return EXIT.success;
  },
});

const FORMAT_NAMES = { gerber: 'Gerber', rs274d: 'RS-274-D', drill: 'drill' } as const;

function linesOf({ files, netlist, components }: Info): string[] {
  const sections = files.map(fileLines);
  if (netlist)
    sections.push([`Nets: ${netlist.length}`, ...netlist.map(({ name, pins }) => row(name, pins.join(' ')))]);
  if (components) {
    const rows = components.map(({ name, pins, attributes }) => {
      const facts = [
        `${pins.length} pin${pins.length === 1 ? '' : 's'}`,
        ...(attributes['.CVal'] ?? []),
        ...(attributes['.CFtp'] ?? []),
      ];
      return row(name, facts.join(', '));
    });
    sections.push([`Components: ${components.length}`, ...rows]);
  }
  return sections.flatMap((lines, index) => (index === 0 ? lines : ['', ...lines]));
}

function fileLines({
  file,
  format,
  unit,
  digits,
  boundsMm,
  sizeMm,
  negative,
  counts,
  attributes,
  apertures = [],
}: ImageInfo): string[] {
  const mm = (value: number) => Number(value.toFixed(4));
  const present = Object.entries(counts).filter(([name, count]) => count > 0 || name === 'objects');
  return [
    file,
    row(
      'format',
      `${FORMAT_NAMES[format]}, ${unit}, ${digits[0] > 0 ? `${digits.join('.')} digits` : 'decimal points'}${negative ? ', negative' : ''}`,
    ),
    row('size', sizeMm ? `${sizeMm.map(mm).join(' × ')} mm` : 'empty'),
    ...(boundsMm ? [row('bounds', `${boundsMm.map(mm).join(',')} mm`)] : []),
    ...present.map(([name, count]) => row(name, groupDigits(count))),
    ...Object.entries(attributes).map(([name, values]) => row(name, values.join(', '))),
    ...apertures.map((aperture) => row(`${format === 'drill' ? 'T' : 'D'}${aperture.code}`, apertureText(aperture))),
  ];
}

const TEMPLATE_NAMES = new Map(Object.entries({ C: 'circle', R: 'rectangle', O: 'obround', P: 'polygon' }));

function apertureText({ template, sizeMm, uses, attributes }: ApertureInfo): string {
  const shape = template === null ? 'block' : (TEMPLATE_NAMES.get(template) ?? template);
  const sizes = sizeMm.slice(template === 'C' ? 1 : 0).map((sideMm) => Number(sideMm.toFixed(4)));
  const facts = [`${shape} ${sizes.join(' × ')} mm`, `${groupDigits(uses)} use${uses === 1 ? '' : 's'}`];
  return facts.concat(attributes['.AperFunction'] ?? []).join(', ');
}

function row(label: string, text: string): string {
  return `  ${label.padEnd(20)} ${text}`.trimEnd();
}
