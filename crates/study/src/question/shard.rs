//! Which share of the work a process does.

use graphgas_mc_engine::Shard;

/// `I/COUNT`, or `auto` for what a scheduler has set.
pub(crate) fn parse(text: &str) -> Result<Shard, String> {
    let (index, count) = match text.split_once('/') {
        _ if text == "auto" => from_environment()?,
        Some((index, count)) => {
            index.parse().ok().zip(count.parse().ok()).ok_or("write I/COUNT, as in 0/8")?
        }
        None => return Err("write I/COUNT, as in 0/8, or auto".into()),
    };
    Shard::new(index, count).map_err(|error| error.to_string())
}

fn from_environment() -> Result<(u32, u32), String> {
    let variable = |name: &str| std::env::var(name).ok()?.parse::<u32>().ok();
    let array = |suffix: &str| variable(&format!("SLURM_ARRAY_TASK_{suffix}"));
    if let Some((task, count)) = array("ID").zip(array("COUNT")) {
        let (first, step) = (array("MIN").unwrap_or(0), array("STEP").unwrap_or(1).max(1));
        if task < first
            || array("MAX")
                .is_some_and(|last| last.saturating_sub(first) / step != count.saturating_sub(1))
        {
            return Err("the Slurm array is not evenly spaced: give --shard I/COUNT".into());
        }
        return Ok(((task - first) / step, count));
    }
    let launchers = [
        ("OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"),
        ("PMI_RANK", "PMI_SIZE"),
        ("MV2_COMM_WORLD_RANK", "MV2_COMM_WORLD_SIZE"),
        ("SLURM_PROCID", "SLURM_STEP_NUM_TASKS"),
    ];
    let ranked = launchers.iter().find_map(|(rank, size)| variable(rank).zip(variable(size)));
    ranked.ok_or_else(|| {
        "this is no task of a Slurm array, of srun or of an MPI launcher: give --shard I/COUNT"
            .into()
    })
}
