//! `null` and `fit` on several networks: each as if it were alone, and all in one table.

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use graphgas_report::{Cell, Table};

use super::sample::fresh_seed;
use crate::answer::{Answer, Body};
use crate::context::{Caller, Context};
use crate::error::{Failure, Outcome, refuse};
use crate::folder::Folder;
use crate::question::OnNetwork;
use crate::{ErrorKind, Note};

/// A note names so many of its networks, and so many remarks are told.
const MOST_NAMED: usize = 3;
const MOST_REMARKS: usize = 12;
/// That of a main thread.
const STACK: usize = 8 << 20;

/// What is kept of the answer for one network.
struct Part {
    table: Table,
    notes: Vec<Note>,
    failure: Option<Failure>,
}

/// Does some work for each index. Each has threads of its own, so that none waits for another's, and all threads are busy.
fn spread<T: Send + Sync>(count: usize, work: impl Fn(usize) -> T + Sync) -> Outcome<Vec<T>> {
    let (threads, next) = (rayon::current_num_threads(), AtomicUsize::new(0));
    let (workers, done) = (threads.min(count), Vec::from_iter((0..count).map(|_| OnceLock::new())));
    let pool = |worker: usize| {
        let own = (threads + worker) / workers;
        rayon::ThreadPoolBuilder::new().num_threads(own).stack_size(STACK).build()
    };
    let pools = (0..workers).map(pool).collect::<Result<Vec<_>, _>>();
    let pools = pools
        .map_err(|error| Failure::system(format!("the threads cannot be started: {error}")))?;
    let take_turns = || {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Relaxed));
        indices.take_while(|&it| it < count).for_each(|it| _ = done[it].set(work(it)));
    };
    std::thread::scope(|scope| {
        pools.iter().for_each(|pool| _ = scope.spawn(|| pool.install(take_turns)));
    });
    Ok(done.into_iter().filter_map(OnceLock::into_inner).collect())
}

/// That of a network in memory is the name of its file, less the ending.
fn name(path: &Path, context: &Context<'_>) -> String {
    let text = path.display().to_string();
    let is_held = context.held(path).is_some() || context.caller.refusals.contains_key(&text);
    text.strip_suffix(".graphml").filter(|_| is_held).unwrap_or(&text).to_owned()
}

/// `ask` answers the question for one network.
pub(super) fn run(
    common: &OnNetwork,
    context: &Context<'_>,
    ask: impl Fn(OnNetwork, &Context<'_>) -> Outcome<Answer> + Sync,
) -> Outcome<Answer> {
    if common.graphs.is_some() && common.out.is_none() {
        return refuse("the --graphs of several networks are stored in their folders: give --out");
    }
    let paths = Vec::from_iter([&common.network].into_iter().chain(&common.others));
    let names = Vec::from_iter(paths.iter().map(|path| name(path, context)));
    let seed = common.seed.map_or_else(fresh_seed, Ok)?;
    context.note_seed(common.seed, seed);
    // Once it has freed a block of this size, glibc keeps so much for the next network. That saves 5% with small ones.
    drop(std::hint::black_box(Vec::<u8>::with_capacity(STACK)));
    let nobody = Caller::default();
    let create = |path: &PathBuf| Folder::create(path, &context.with_caller(&nobody));
    let folder = common.out.as_ref().map(create).transpose()?;
    let alone =
        OnNetwork { others: Vec::new(), by_network: false, seed: Some(seed), ..common.clone() };
    let (finished, digits) = (AtomicUsize::new(0), paths.len().to_string().len());
    let parts = spread(paths.len(), |index| {
        let caller = context.caller.for_one(paths[index]);
        let own = context.with_caller(&caller);
        let out = common.out.as_ref().map(|out| out.join(format!("{:0digits$}", index + 1)));
        let answer = match caller.cancel.cause() {
            Some(cause) => Err(Failure::stopped(format!("{cause} before it was begun"))),
            None => ask(OnNetwork { network: paths[index].clone(), out, ..alone.clone() }, &own),
        };
        let count = finished.fetch_add(1, Relaxed) + 1;
        context.progress(
            count as f64 / paths.len() as f64,
            format!("{count} of {} networks", paths.len()),
        );
        let (table, notes, failure) = match answer {
            Ok(answer) => answer.into_parts(),
            Err(failure) => (Table::default(), Vec::new(), Some(failure)),
        };
        Part { table, notes: [own.into_notes(), notes].concat(), failure }
    })?;
    let table = joined(&names, &parts);
    folder.map_or(Ok(()), |folder| folder.write_table("results.csv", &table))?;
    let answer = Answer::new(Body::Table(table), common.format.unwrap_or_default().into());
    Ok(answer.ending(notes(&paths, &names, &parts), failure(&names, &parts)))
}

fn joined(names: &[String], parts: &[Part]) -> Table {
    let mut columns = vec!["network"];
    let own = parts.iter().flat_map(|part| part.table.columns()).map(String::as_str);
    for column in own.chain(["converged", "reason"]) {
        columns.extend((!columns.contains(&column)).then_some(column));
    }
    let mut table = Table::new(columns.iter().copied());
    for (name, part) in names.iter().zip(parts) {
        for row in 0..part.table.rows().len().max(part.failure.is_some().into()) {
            table.push(columns.iter().map(|&column| {
                match (column, part.table.cell(row, column)) {
                    ("network", _) => name.as_str().into(),
                    ("reason", _) => part.failure.as_ref().map(|it| it.message.as_str()).into(),
                    (_, Some(cell)) => cell.clone(),
                    ("converged", None) => part.failure.is_none().into(),
                    _ => Cell::EMPTY,
                }
            }));
        }
    }
    table
}

/// Each once, with the networks that it is about.
fn notes(paths: &[&PathBuf], names: &[String], parts: &[Part]) -> Vec<Note> {
    let mut groups = Vec::<(Note, Vec<&str>)>::new();
    for ((path, name), part) in paths.iter().zip(names).zip(parts) {
        let refusal = part.failure.iter().filter(|it| it.kind == ErrorKind::Input);
        let refusal = refusal.map(|it| Note::warning(format!("no answer, as {}", it.message)));
        for note in
            part.notes.iter().map(|it| it.without(&format!("{}: ", path.display()))).chain(refusal)
        {
            match groups.iter_mut().find(|group| group.0 == note) {
                Some(group) => group.1.push(name),
                None => groups.push((note, vec![name])),
            }
        }
    }
    let told = |(note, names): &(Note, Vec<&str>)| match names.len().saturating_sub(MOST_NAMED) {
        0 => note.under(&names.join(", ")),
        more => note.under(&format!("{} and {more} more", names[..MOST_NAMED].join(", "))),
    };
    let (warnings, remarks): (Vec<_>, Vec<_>) = groups.iter().map(told).partition(Note::is_warning);
    let more = remarks.len().checked_sub(MOST_REMARKS + 1).map(|more| {
        Note::remark(format!(
            "{} more notes are left out: ask about one network alone for all of its own",
            more + 1
        ))
    });
    remarks.into_iter().take(MOST_REMARKS).chain(more).chain(warnings).collect()
}

/// A network that is refused only has its row, unless all are.
fn failure(names: &[String], parts: &[Part]) -> Option<Failure> {
    let failures =
        || names.iter().zip(parts).filter_map(|(name, part)| Some((name, part.failure.as_ref()?)));
    let first = |kind: ErrorKind| failures().find(|it| it.1.kind == kind);
    let of_all = first(ErrorKind::Input).filter(|_| failures().count() == parts.len());
    let (name, failure) = first(ErrorKind::System).or(first(ErrorKind::Stopped)).or(of_all)?;
    let opening =
        if failure.kind == ErrorKind::Input { "no network has an answer. For" } else { "for" };
    Some(Failure { kind: failure.kind, message: format!("{opening} {name}: {}", failure.message) })
}
