//! Regenerates the shipped table of cores, or with `--check` compares it with the generator's.
//! `cargo xtask tables` runs this.

use std::error::Error;

use graphgas_enumerate::Catalogue;

fn main() -> Result<(), Box<dyn Error>> {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tables/cores.bin");
    let generated = Catalogue::generate_shipped_table()?;
    if !std::env::args().any(|argument| argument == "--check") {
        std::fs::write(path, generated)?;
    } else if std::fs::read(path)? != generated {
        return Err(
            "the shipped table is not what the generator makes: run `cargo xtask tables`".into()
        );
    }
    Ok(())
}
