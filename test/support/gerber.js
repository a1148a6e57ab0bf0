/** Small Gerber files, spelled in mm. */

/** A whole file from its commands. */
export function gerber(...commands) {
  return Buffer.from(['%FSLAX66Y66*%', '%MOMM*%', 'G75*', 'G01*', ...commands.flat(9), 'M02*', ''].join('\n'));
}

const digits = (mm) => Math.round(mm * 1e6);

export const at = (x, y) => `X${digits(x)}Y${digits(y)}`;

export const flash = (x, y) => `${at(x, y)}D03*`;

export const draw = (x0, y0, x1, y1) => [`${at(x0, y0)}D02*`, `G01${at(x1, y1)}D01*`];

/** Counterclockwise unless `clockwise`. */
export function arc([x0, y0], [x1, y1], [centreX, centreY], clockwise = false) {
  const offsets = `I${digits(centreX - x0)}J${digits(centreY - y0)}`;
  return [`${at(x0, y0)}D02*`, `${clockwise ? 'G02' : 'G03'}${at(x1, y1)}${offsets}D01*`, 'G01*'];
}

export function region(...corners) {
  const path = [...corners.slice(1), corners[0]].map(([x, y]) => `${at(x, y)}D01*`);
  return ['G36*', `${at(...corners[0])}D02*`, ...path, 'G37*'];
}

export const rectangle = (x0, y0, x1, y1) => region([x0, y0], [x1, y0], [x1, y1], [x0, y1]);
