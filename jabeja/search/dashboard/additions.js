// The functions that the repairs in script.py call.

// The words that follow a study's name at the top of the page: its winner, or a sweep's best.
function winnerIn(study) {
  const winner = study?.user_attrs.find(({ key }) => key === "winner" || key === "best");
  return winner ? ` \u00b7 ${winner.value}` : "";
}

// The first words in the dialog that asks for a new name.
function renameNotice(isSweep) {
  return isSweep
    ? "A sweep cannot be renamed here. To name it, run: jabeja sweep -m sweep=ID name=NAME"
    : "The study keeps all that it has, and the command that began it still continues it.";
}

// The surface of a contour plot, which is painted only near the trials.
// `xs` and `ys` are the trials' distinct places, and `cells[row][column]` lists the values there.
function surfaceNearTrials(xs, ys, cells, xAxis, yAxis) {
  const STEPS = 80; // Of the painted grid, along an axis of numbers.
  const LEAST_REACH = 0.12; // How far a trial's colour spreads, as a share of an axis.

  const trials = ys.flatMap((y, row) =>
    xs.flatMap((x, column) => (cells[row][column] ?? []).map((value) => ({ x, y, value }))),
  );

  // An axis's grid, and the distance between two places on it, where 1 is a trial's reach.
  function gridOf(axis, places) {
    if (axis.isCat) return { grid: axis.indices, distance: (a, b) => (a === b ? 0 : Infinity) };
    const [forth, back] = axis.isLog ? [Math.log, Math.exp] : [Number, Number];
    const positions = [...new Set(places)].map(forth);
    const low = Math.min(...positions);
    const span = Math.max(...positions) - low || 1;
    // The few values of a grid reach far enough to meet.
    const reach = span * Math.max(LEAST_REACH, 0.75 / Math.max(positions.length - 1, 1));
    const at = (step) => back(low + span * (1.1 * (step / STEPS) - 0.05));
    return {
      grid: Array.from({ length: STEPS + 1 }, (_, step) => at(step)),
      distance: (a, b) => (forth(a) - forth(b)) / reach,
    };
  }

  const across = gridOf(xAxis, trials.map((trial) => trial.x));
  const up = gridOf(yAxis, trials.map((trial) => trial.y));

  // The mean of the trials within reach, by Shepard's weights, or null if there are none.
  function valueAt(x, y) {
    let [sum, weights] = [0, 0];
    for (const trial of trials) {
      const distance = Math.hypot(across.distance(x, trial.x), up.distance(y, trial.y));
      const weight = distance < 1 ? ((1 - distance) / (distance + 1e-6)) ** 2 : 0;
      sum += weight * trial.value;
      weights += weight;
    }
    return weights ? sum / weights : null;
  }

  const z = up.grid.map((y) => across.grid.map((x) => valueAt(x, y)));
  return { x: across.grid, y: up.grid, z };
}
