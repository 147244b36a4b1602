import { isDark } from "../page/theme.js";

// The hues of Okabe and Ito (2008), which stay apart in all common kinds of colour blindness.
const ON_LIGHT = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#333333"];
const ON_DARK = ["#56b4e9", "#e69f00", "#1fbf92", "#d98cb8", "#f0e442", "#ef7a3a", "#dddddd"];
const DASHES = [[], [7, 4], [2, 3], [10, 3, 2, 3]];

/** Nine even samples of viridis (van der Walt and Smith 2015), whose lightness rises steadily. */
const VIRIDIS = [
  [68, 1, 84],
  [71, 45, 123],
  [59, 82, 139],
  [44, 114, 142],
  [33, 145, 140],
  [40, 174, 128],
  [94, 201, 98],
  [173, 220, 48],
  [253, 231, 37],
];

/**
 * Once the colours run out, dashes tell the series apart.
 * @param {number} index
 */
export function seriesStyle(index) {
  const colours = isDark() ? ON_DARK : ON_LIGHT;
  const round = Math.floor(index / colours.length);
  return { colour: colours[index % colours.length], dash: DASHES[round % DASHES.length] };
}

export const chartColours = () =>
  isDark()
    ? { text: "#c3cad4", grid: "#2b323c", paper: "#1a1f27" }
    : { text: "#444d5a", grid: "#e6e9ee", paper: "#ffffff" };

/**
 * @param {number} share from 0 to 1
 * @returns {number[]} red, green and blue
 */
export function heatColour(share) {
  const place = share * (VIRIDIS.length - 1);
  const below = Math.min(Math.floor(place), VIRIDIS.length - 2);
  return VIRIDIS[below].map((low, i) => low + (VIRIDIS[below + 1][i] - low) * (place - below));
}
