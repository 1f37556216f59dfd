// Draws each .dk-chart from the Vega-Lite spec inside it, to fit the width that it is given.
(() => {
  const AXIS_ROOM = 80;

  function fitted(spec, width) {
    const copy = structuredClone(spec);
    delete copy.$schema;
    if (copy.vconcat) {
      for (const row of copy.vconcat) row.width ??= width - AXIS_ROOM;
    } else if (!(copy.hconcat || copy.concat || copy.facet || copy.repeat || copy.width)) {
      copy.width = width;
      copy.autosize = { type: "fit-x", contains: "padding" };
    }
    return copy;
  }

  function show(holder) {
    const spec = JSON.parse(holder.querySelector("script").textContent);
    const target = holder.appendChild(document.createElement("div"));
    const actions = { export: true, source: false, compiled: false, editor: false };
    let drawnAt = 0;
    let drawing = Promise.resolve();
    new ResizeObserver(() => {
      const width = holder.clientWidth;
      if (!width || Math.abs(width - drawnAt) < 20) return;
      drawnAt = width;
      drawing = drawing.then(async (earlier) => {
        earlier?.finalize();
        const result = await vegaEmbed(target, fitted(spec, width), {
          mode: "vega-lite",
          renderer: "svg",
          actions,
        });
        holder.dataset.drawn = "true";
        return result;
      });
    }).observe(holder);
  }

  const showAll = () => document.querySelectorAll(".dk-chart").forEach(show);
  if (document.readyState === "loading") document.addEventListener("DOMContentLoaded", showAll);
  else showAll();
})();
