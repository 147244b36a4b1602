// vendor/chart.js is a classic script, which defines this.
declare const Chart: typeof import("chart.js").Chart;
