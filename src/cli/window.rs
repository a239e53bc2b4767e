//! The command that opens the window.

use super::arguments::Arguments;
use super::outcome::Outcome;

const USE_RUN: &str = "`zonoscope run SCENARIO` computes the same results without one";

#[cfg(not(feature = "gui"))]
pub fn open(_: &Arguments) -> Outcome {
    Err(format!("this build has no window, as it lacks the `gui` feature; {USE_RUN}").into())
}

#[cfg(feature = "gui")]
pub fn open(arguments: &Arguments) -> Outcome {
    use super::flags::Overrides;
    use crate::app::{self, FIRST_SCENARIO, Launch};

    let Arguments { scenario, step, view, overrides, .. } = arguments;
    // With no arguments at all, the window opens where it was left.
    let named =
        scenario.clone().or_else(|| (*overrides != Overrides::default()).then(|| FIRST_SCENARIO.into()));
    let loaded = named.map(|scenario| super::loading::load(&scenario, overrides)).transpose()?;
    if let Some((step, job)) =
        step.zip(loaded.as_ref().map(|loaded| &loaded.job)).filter(|(step, job)| *step > job.last_frame())
    {
        super::console::report(format!(
            "warning: --step {step} is past the last frame, {}",
            job.last_frame()
        ));
    }
    let launch =
        Launch { loaded, step: *step, view: view.map(Into::into), methods: overrides.methods_or(&[]) };

    let has_variable = |name| std::env::var_os(name).is_some_and(|value| !value.is_empty());
    let uses_display_server = cfg!(all(unix, not(target_os = "macos")));
    if uses_display_server && !["DISPLAY", "WAYLAND_DISPLAY", "WAYLAND_SOCKET"].into_iter().any(has_variable)
    {
        return Err(format!("there is no display to open a window on; {USE_RUN}").into());
    }
    app::launch(launch)
        .map_err(|cause| format!("cannot open a window on this display ({cause}); {USE_RUN}"))?;
    Ok(super::outcome::Ending::Complete)
}
