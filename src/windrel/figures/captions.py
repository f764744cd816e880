"""The standard caption of each kind of figure."""

from windrel.study.outputs import Plot

_MATRICES = {
    "transition": "The chance of each state one time step later, given the present one.",
    "embedded": "Where the wind goes when it leaves a state: the embedded chain.",
    "generator": "The generator: the rate per hour from each state to each other. The diagonal, "
    "which is minus the rest of its row, is left white.",
}
_CAPTIONS = {
    "map": "Where the sites are. Coastline from Natural Earth.",
    "histograms": "How often each wind speed occurs, with the Weibull law fitted to it.",
    "matrices": "{matrix} Grey states were never observed, or have no estimate.",
    "indicators": "The indicators over time, starting from state {state}. Any bands are 95% "
    "intervals.",
    "surfaces": "The four rates at {site}, over time and the initial state. States that were "
    "never observed are left out.",
    "long_run": "The model's long-run values beside the record's own. Any bars are 95% intervals. "
    "The record cannot show crossings within a time step, so its rates are a floor for the "
    "model's.",
    "long_run_maps": "Long-run availability, rate of stops (ROCOF) and restlessness (TMR) of all "
    "sites.",
    "breakdown": "The record's own availability, rate of stops (ROCOF) and restlessness (TMR) by "
    "month, by hour of day on the record's clock, and by year. Grey means no data.",
    "markov_check": "The Markov assumption at {site}. Left: how long sojourns last, against the "
    "geometric law that the chain implies. Right: transitions over several steps, against the "
    "chain's.",
    "validation": "Curves of the record at {site} (solid) and of simulated trajectories (dashed).",
    "model_comparison": "Error between observed and simulated curves; lower is better. Each "
    "conditioning favours the model that uses the same information.",
    "autocorrelation": "How long the wind remembers its state, in the record and in each model.",
    "state_distribution": "The share of time in each state, in the record and in each model.",
    "skill": "Gain over the Markov chain when forecasting the last quarter of the record, which "
    "the models were not fitted on. Bars are 95% intervals.",
    "calibration": "How often an event came when it was forecast with a given chance, on held-out "
    "data. Honest forecasts lie on the diagonal. Bins with under 30 forecasts are left out.",
    "windows": "Weather windows at {site}: the chance that one starts now, and the mean wait for "
    "it. Lines are the seasonal model and dots the record.",
    "lulls": "Stops per year by their length, in the record (bars) and in each model.",
    "outlook": "The day after the record's end at {site}, by the seasonal model (solid). Dashed: "
    "what followed the same state in the record, at any hour and season. `windrel outlook` gives "
    "this for your latest observations.",
    "synthetic": "Synthetic wind speeds for {site} from the seasonal model, beside the record.",
    "power_curve": "The power curve, as applied between cut-in and cut-out.",
    "energy": "Energy in each whole year of the record, and in synthetic years (5% to 95%, with "
    "the median). Synthetic years lack the slow variation of real ones, so this is no bankable "
    "P90.",
}


def caption(plot: Plot, first_site: str, first_state: int) -> str:
    site, state = (plot.sites or [first_site])[0], plot.initial_state + first_state
    return plot.caption or _CAPTIONS[plot.kind].format(
        matrix=_MATRICES[plot.matrix], site=site, state=state
    )
