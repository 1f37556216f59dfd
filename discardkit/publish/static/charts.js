// Draws each .dk-chart from the Vega-Lite spec inside it, to fit the width that it is given.
(() => {
  const AXIS_ROOM = 80;
  const NARROW = 420;

  function fitted(spec, width) {
    const copy = structuredClone(spec);
    delete copy.$schema;
    if (width < NARROW && copy.config?.legend) copy.config.legend.columns = 2;
    if (copy.vconcat) {
      for (const row of copy.vconcat) row.width ??= width - AXIS_ROOM;
    } else if (!(copy.hconcat || copy.concat || copy.facet || copy.repeat || copy.width)) {
      copy.width = width;
      copy.autosize = { type: "fit-x", contains: "padding" };
    }
    return copy;
  }

  // One chart at a time, from the top, so that a page with many stays responsive.
  let queue = Promise.resolve();
  const pause = () => new Promise((resume) => setTimeout(resume));

  function show(holder) {
    const spec = JSON.parse(holder.querySelector("script").textContent);
    const target = holder.appendChild(document.createElement("div"));
    const actions = { export: true, source: false, compiled: false, editor: false };
    let drawnAt = 0;
    let drawn;

    async function draw() {
      const width = holder.clientWidth;
      if (!width || Math.abs(width - drawnAt) < 20) return;
      drawnAt = width;
      drawn?.finalize();
      const options = { mode: "vega-lite", renderer: "svg", actions };
      drawn = await vegaEmbed(target, fitted(spec, width), options);
      holder.dataset.drawn = "true";
      await pause();
    }

    new ResizeObserver(() => {
      queue = queue.then(draw).catch(console.error);
    }).observe(holder);
  }

  const showAll = () => document.querySelectorAll(".dk-chart").forEach(show);
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", showAll);
  else showAll();
})();
