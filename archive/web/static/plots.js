// Draws each plot that a page holds, in the site's style. Plotly is fetched only if there is one.

import { task } from "/common/server.js";

const style = getComputedStyle(document.documentElement);
const colour = (name) => style.getPropertyValue(name).trim();
const SERIES = ["#6cb8ff", "#ffc861", "#5fd4a0", "#ff8a80", "#c7a2ff", "#66dbe6", "#f59ad0", "#c5d86d", "#ffa869", "#b9c4d4"];
const AXIS = {
  gridcolor: colour("--raised"),
  linecolor: colour("--line"),
  zerolinecolor: colour("--line"),
  automargin: true,
  ticklabelstandoff: 4,
  separatethousands: true,
  exponentformat: "none",
  title: { standoff: 8 },
};
const TEMPLATE = {
  data: { scatter: [{ marker: { size: 5 }, line: { width: 1.5 } }], bar: [{ marker: { line: { width: 0 } } }] },
  layout: {
    font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: colour("--quiet") },
    paper_bgcolor: "transparent",
    plot_bgcolor: "transparent",
    colorway: SERIES,
    margin: { l: 8, r: 8, t: 8, b: 8 },
    xaxis: AXIS,
    yaxis: AXIS,
    bargap: 0.08,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    hovermode: "closest",
    hoverlabel: { bgcolor: colour("--raised"), bordercolor: colour("--line"), font: { color: colour("--text") } },
    modebar: { bgcolor: "transparent", color: colour("--quiet"), activecolor: colour("--accent") },
    // A finger on a plot should scroll the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
  },
};
const CONFIG = {
  responsive: true,
  displaylogo: false,
  showTips: false,
  modeBarButtons: [["zoomIn2d", "zoomOut2d", "pan2d", "zoom2d", "resetViews", "toImage"]],
};

function loadPlotly(src) {
  return new Promise((onload, reject) => {
    const onerror = () => reject(new Error("the plots could not be loaded"));
    document.head.append(Object.assign(document.createElement("script"), { src, onload, onerror }));
  });
}

async function draw(box) {
  const { data, layout } = JSON.parse(box.querySelector("script").textContent);
  await Plotly.newPlot(box, data, { template: TEMPLATE, ...layout }, CONFIG);
  box.on("plotly_click", ({ points: [{ customdata }] }) => {
    if (typeof customdata === "string" && /^\/\w/.test(customdata)) location.assign(customdata);
  });
}

task(async () => {
  const boxes = document.querySelectorAll(".plot");
  if (boxes.length) await loadPlotly(document.documentElement.dataset.plotly);
  for (const box of boxes) await draw(box);
})();
