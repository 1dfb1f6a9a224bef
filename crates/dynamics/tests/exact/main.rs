//! Growth and lifetimes against exact values.

mod growth;
mod lifetimes;

use graphgas_analysis::Estimate;
use graphgas_dynamics::Process;
use graphgas_energies::Temperature;
use graphgas_mc_engine::Control;
use graphgas_store::Format;
use serde::Serialize;
use serde::de::DeserializeOwned;

fn process(energy: &str, temperature: f64) -> Process {
    Process::new(energy.parse().unwrap(), Temperature::new(temperature).unwrap())
}

#[track_caller]
fn assert_near(found: Estimate, truth: f64, what: &str) {
    assert!(
        (found.value - truth).abs() <= 4.5 * found.error.unwrap() + 1e-12,
        "{what}: {found:?}, not {truth}"
    );
}

/// Does the work in the shortest stretches that it has, and stores it after some of them.
fn with_pauses<T: Serialize + DeserializeOwned>(
    mut work: T,
    advance: impl Fn(&mut T, &Control) -> bool,
) -> T {
    let (control, format) = (Control::default(), Format::new(*b"DYNAMICS", 1).with_names());
    let folder = tempfile::tempdir().unwrap();
    let file = folder.path().join("stored");
    control.pause();
    for stretch in 0_u32.. {
        if advance(&mut work, &control) {
            assert!(stretch > 20);
            break;
        }
        if stretch < 20 || stretch.count_ones() <= 2 {
            std::fs::write(&file, format.encode_with_names(&work).unwrap()).unwrap();
            work = format.load_with_names(&file).unwrap();
        }
    }
    work
}
