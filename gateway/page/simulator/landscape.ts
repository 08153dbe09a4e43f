import type { Pose } from './walk.js';

export const WIDTH = 720;
export const HEIGHT = 420;
const HORIZON = 230;
const FOCAL = 480;
const EYE_M = 2;
const NEAR_M = 0.6;
const CELL_M = 6;
const REACH_CELLS = 9;
const SIGHT_M = CELL_M * REACH_CELLS;

type Pen = CanvasRenderingContext2D;
/** A place as the walker sees it. */
type Seen = { rightM: number; aheadM: number };

function seenFrom({ eastM, northM, headingRad }: Pose, column: number, row: number): Seen {
  const [east, north] = [column * CELL_M - eastM, row * CELL_M - northM];
  const [sin, cos] = [Math.sin(headingRad), Math.cos(headingRad)];
  return { rightM: east * cos - north * sin, aheadM: east * sin + north * cos };
}

const onScreen = ({ rightM, aheadM }: Seen): [x: number, y: number] => [
  WIDTH / 2 + (FOCAL * rightM) / aheadM,
  HORIZON + (FOCAL * EYE_M) / aheadM,
];

/** The same number from 0 to 1 whenever this cell is passed. */
const chance = (column: number, row: number): number => Math.abs(Math.sin(column * 127.1 + row * 311.7) * 43758.5) % 1;

function band(pen: Pen, top: number, bottom: number, colours: string[]): void {
  const gradient = pen.createLinearGradient(0, top, 0, bottom);
  colours.forEach((colour, index) => gradient.addColorStop(index / (colours.length - 1), colour));
  pen.fillStyle = gradient;
  pen.fillRect(0, top, WIDTH, bottom - top);
}

function polygon(pen: Pen, colour: string, points: [number, number][]): void {
  pen.fillStyle = colour;
  pen.beginPath();
  for (const point of points) pen.lineTo(...point);
  pen.fill();
}

function hills(pen: Pen, headingRad: number, colour: string, height: number, phase: number): void {
  const ridge = Array.from({ length: WIDTH / 12 + 1 }, (_, index): [number, number] => {
    const bearing = headingRad + Math.atan((index * 12 - WIDTH / 2) / FOCAL) + phase;
    return [index * 12, HORIZON - height * (1 + 0.5 * Math.sin(5 * bearing) + 0.25 * Math.sin(13 * bearing))];
  });
  polygon(pen, colour, [...ridge, [WIDTH, HORIZON], [0, HORIZON]]);
}

/** One square of the meadow. A corner behind the walker is drawn as if it were at their feet. */
function patch(pen: Pen, corners: Seen[]): void {
  polygon(
    pen,
    '#ffffff1c',
    corners.map(({ rightM, aheadM }) => onScreen({ rightM, aheadM: Math.max(aheadM, NEAR_M) })),
  );
}

function tree(pen: Pen, foot: Seen, heightM: number): void {
  const [x, y] = onScreen(foot);
  const size = (FOCAL * heightM) / foot.aheadM;
  pen.fillStyle = '#4a3426';
  pen.fillRect(x - size * 0.03, y - size * 0.2, size * 0.06, size * 0.2);
  for (const [tier, colour] of ['#14584a', '#196b57', '#218066'].entries()) {
    const [base, half] = [y - size * (0.16 + tier * 0.2), size * (0.26 - tier * 0.055)];
    polygon(pen, colour, [
      [x - half, base],
      [x + half, base],
      [x, base - size * 0.44],
    ]);
  }
}

/** Paints an endless meadow as it looks from `pose`. */
export function paint(pen: Pen, pose: Pose): void {
  band(pen, 0, HORIZON, ['#5aa7e0', '#b5dcf0', '#fdebc8']);
  hills(pen, pose.headingRad, '#93b4cf', 58, 0);
  hills(pen, pose.headingRad, '#6f9fae', 26, 2);
  band(pen, HORIZON, HEIGHT, ['#a9cf9a', '#63b072', '#3f9560']);

  const around = (metres: number): number[] =>
    Array.from({ length: 2 * REACH_CELLS + 1 }, (_, index) => Math.round(metres / CELL_M) + index - REACH_CELLS);
  const cells = around(pose.eastM)
    .flatMap((column) =>
      around(pose.northM).map((row) => ({ column, row, ...seenFrom(pose, column + 0.5, row + 0.5) })),
    )
    .filter(({ rightM, aheadM }) => aheadM > -CELL_M && aheadM < SIGHT_M && Math.abs(rightM) < aheadM + CELL_M * 2)
    .sort((a, b) => b.aheadM - a.aheadM);
  const haze = ({ aheadM }: Seen): number => Math.min(1, (3 * (SIGHT_M - aheadM)) / SIGHT_M);

  for (const cell of cells.filter(({ column, row }) => (column + row) % 2)) {
    pen.globalAlpha = haze(cell);
    patch(
      pen,
      [0, 1, 2, 3].map((corner) =>
        seenFrom(pose, cell.column + Number(corner === 1 || corner === 2), cell.row + Number(corner > 1)),
      ),
    );
  }
  for (const cell of cells) {
    const luck = chance(cell.column, cell.row);
    if (luck > 0.3 || cell.aheadM < NEAR_M) continue;
    pen.globalAlpha = haze(cell);
    tree(pen, cell, 3.5 + luck * 8);
  }
  pen.globalAlpha = 1;
}
