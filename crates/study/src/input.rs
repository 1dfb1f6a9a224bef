//! From settings to checked inputs: sizes, tables of topologies, and room in memory.

use std::sync::{Mutex, PoisonError};

use graphgas_enumerate::Catalogue;
use graphgas_graph_core::{Kind, Size, Space};
use sysinfo::{ProcessRefreshKind, ProcessesToUpdate};

use crate::context::Context;
use crate::error::{Outcome, refuse};
use crate::question::{Cache, GraphKind, GraphSize};

impl GraphKind {
    pub(crate) fn kind(self) -> Outcome<Kind> {
        match (self.directed, self.two_mode || self.modes.is_some()) {
            (true, true) => refuse("a graph is directed or has two modes, not both"),
            (true, _) => Ok(Kind::Directed),
            (_, true) => Ok(Kind::TwoMode),
            _ => Ok(Kind::Undirected),
        }
    }

    /// That of its modes, or else of so many `nodes` if they are given.
    pub(crate) fn space(self, nodes: Option<u64>) -> Outcome<Option<Space>> {
        Ok(Some(match (self.kind()?, self.modes, nodes) {
            (_, Some([first, second]), _) => {
                let space = Space::two_mode(first, second)?;
                if let Some(nodes) = nodes.filter(|&nodes| nodes != u64::from(space.nodes())) {
                    return refuse(format!(
                        "the modes have {} vertices, not N = {nodes}: leave out -N",
                        space.nodes()
                    ));
                }
                space
            }
            (Kind::TwoMode, ..) => {
                return refuse("give the vertices of the two modes with --modes A,B");
            }
            (.., None) => return Ok(None),
            (Kind::Directed, _, Some(nodes)) => Space::directed(nodes)?,
            (.., Some(nodes)) => Space::undirected(nodes)?,
        }))
    }
}

/// A space that must have been given.
pub(crate) fn given(space: Option<Space>) -> Outcome<Space> {
    space.map_or_else(|| refuse("give the number of vertices with -N"), Ok)
}

impl GraphSize {
    /// M as given, or from the mean degree.
    pub(crate) fn edges_for(&self, nodes: u64, context: &Context<'_>) -> Outcome<Option<u64>> {
        let Some(degree) = self.mean_degree else { return Ok(self.edges) };
        if !(0.0..f64::INFINITY).contains(&degree) {
            return refuse(format!("the mean degree must be zero or more, and {degree} is not"));
        }
        let edges = degree * nodes as f64 / 2.0;
        if (edges - edges.round()).abs() > 1e-6 {
            context.note(format!(
                "the mean degree gives {edges} edges, which is rounded to M = {}",
                edges.round()
            ));
        }
        Ok(Some(edges.round() as u64))
    }

    /// That of an undirected graph.
    pub(crate) fn size(&self, context: &Context<'_>) -> Outcome<Size> {
        self.size_in(given(GraphKind::default().space(self.nodes)?)?, context)
    }

    pub(crate) fn size_in(&self, space: Space, context: &Context<'_>) -> Outcome<Size> {
        match self.edges_for(space.nodes().into(), context)? {
            Some(edges) => Ok(Size::within(space, edges)?),
            None => refuse("give the number of edges with -M or --mean-degree"),
        }
    }
}

impl Cache {
    /// The connected graphs up to `edges`, with progress while any are generated.
    pub(crate) fn catalogue(&self, edges: u32, context: &Context<'_>) -> Outcome<Catalogue> {
        let from_variable = || {
            std::env::var_os("GRAPHGAS_CACHE_DIR").filter(|path| !path.is_empty()).map(Into::into)
        };
        let folder = self
            .cache_dir
            .clone()
            .or_else(from_variable)
            .or_else(|| Some(dirs::cache_dir()?.join("graphgas")));
        let Some(folder) = folder else { return Ok(Catalogue::new(edges)?) };
        let done = Mutex::new(None);
        let progress = |level: u32, share: f64| {
            let mut done = done.lock().unwrap_or_else(PoisonError::into_inner);
            let done = done.get_or_insert_with(|| {
                context.note(format!(
                    "generating the tables up to {edges} edges, once, into {}",
                    folder.display()
                ));
                0.0
            });
            // Each level is about four times the work of the one before.
            *done += share * 0.75 / 4_f64.powi((edges - level) as i32);
            context.progress(*done, format!("graphs with {level} edges"));
        };
        let catalogue = Catalogue::cached(edges, &folder, &progress)?;
        catalogue.notices().iter().for_each(|notice| context.warn(notice));
        Ok(catalogue)
    }
}

/// Refuses work that would not fit, where the system would kill the process without a word.
pub(crate) fn check_memory(bytes: u64) -> Outcome {
    if bytes < 64 << 20 {
        return Ok(());
    }
    let free = sysinfo::System::new().ok().and_then(|mut system| {
        system.refresh_memory();
        // A job's group lies below the root, and its limit may be set on any group in between.
        let own = sysinfo::get_current_pid().ok().and_then(|pid| {
            system.refresh_processes_specifics(
                ProcessesToUpdate::Some(&[pid]),
                false,
                ProcessRefreshKind::nothing(),
            );
            system.process(pid)?.cgroup_limits()
        });
        let group = own.or_else(|| system.cgroup_limits()).map(|limits| limits.total_memory);
        group.into_iter().chain([system.available_memory()]).filter(|&free| free > 0).min()
    });
    // Reserving without touching shows a limit on the address space, as `ulimit -v` sets.
    let mut probe = Vec::<u8>::new();
    let reservable =
        usize::try_from(bytes).is_ok_and(|bytes| probe.try_reserve_exact(bytes).is_ok());
    std::hint::black_box(&probe);
    let gigabytes = |bytes: u64| format!("{:.1} GB", bytes as f64 / 1e9);
    let limit = match free {
        Some(free) if bytes > free => format!("only {} is available", gigabytes(free)),
        _ if !reservable => "this process may not have that much".into(),
        _ => return Ok(()),
    };
    refuse(format!(
        "this needs about {} of memory, and {limit}: use a smaller size, or fewer threads, runs or temperatures",
        gigabytes(bytes)
    ))
}
