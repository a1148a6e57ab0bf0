import { defineCommand, EXIT } from '../command.js';
import { PLOT_FLAGS, READ_FLAGS, RUN_FLAGS } from '../flags.js';
import { printDiagnostics, printJson, printLine, showProgress } from '../terminal.js';

export default defineCommand({
  usage: 'nets <input..>',
  summary: "Hold the file's netlist against the pixels",
  flags: { ...PLOT_FLAGS, ...READ_FLAGS, ...RUN_FLAGS },
  examples: [
    ['nets board.zip --dpi 5080 --etch 15um', 'Shorts and opens in a whole job, as it will be exposed'],
    ['nets top.gbr bottom.gbr holes.drl --json', 'Two layers and their drills, for a program to read'],
  ],
  async run(inputs, { json, ...options }) {
    const { nets } = await import('../../nets/nets.js');
    const { formatNetsReport } = await import('../../nets/report.js');
    const result = await nets(inputs, { ...options, onProgress: showProgress });
    printDiagnostics(result.diagnostics);
    if (json) printJson(result);
    else for (const line of formatNetsReport(result)) printLine(line);
    return result.shorts.length + result.opens.length > 0 ? EXIT.finding : EXIT.success;
  },
});
