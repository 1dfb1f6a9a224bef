//! What only a caller of the library meets: callbacks, cancelling, and questions without a command line.

use std::sync::mpsc;

use clap::Parser;
use graphgas_study::question::{Model, Resume, Simulate};
use graphgas_study::{Cancel, ErrorKind, Study};

fn question() -> Simulate {
    let mut question = Simulate::default();
    question.model = Model::new("-smax", 30, 10);
    question.temperature = "1,inf".parse().unwrap();
    question.sampling.steps = Some("1000N".parse().unwrap());
    question.sampling.watched.measure = vec!["kmax".into(), "n: nmax".into()];
    question
}

#[test]
fn a_run_is_cancelled_from_its_progress_and_keeps_what_it_has() {
    let (folder, cancel) = (tempfile::tempdir().unwrap(), Cancel::default());
    let mut endless = question();
    endless.sampling.steps = Some(1_000_000_000_000.into());
    endless.sampling.output.out = Some(folder.path().into());
    let study = Study::new().cancelled_by(cancel.clone()).on_progress(move |_| cancel.cancel());
    let error = study.answer(endless).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Stopped);
    let partial = error.partial().unwrap();
    assert_eq!(partial.table().cell(1, "partial").unwrap().as_flag(), Some(true));
    assert!(partial.notes()[0].text().starts_with("seed "));

    let mut resume = Resume::default();
    resume.folder = folder.path().into();
    assert_eq!(study.answer(resume).unwrap_err().kind(), ErrorKind::Stopped);
}

#[test]
fn the_recorded_command_asks_the_same_question() {
    #[derive(Parser)]
    struct Line {
        #[command(flatten)]
        question: Simulate,
    }
    let (folder, (sender, notes)) = (tempfile::tempdir().unwrap(), mpsc::channel());
    let mut first = question();
    first.sampling.watched.measure[1] = "n:nmax".into();
    first.sampling.output.out = Some(folder.path().into());
    let answer =
        Study::new().on_note(move |note| _ = sender.send(note.clone())).answer(first).unwrap();
    assert!(notes.recv().unwrap().text().starts_with("seed "));

    let settings = std::fs::read(folder.path().join("settings.json")).unwrap();
    let settings: serde_json::Value = serde_json::from_slice(&settings).unwrap();
    let command = settings["reproduce"][0].as_str().unwrap().trim_end_matches(" --out run");
    let again = Study::new().answer(Line::parse_from(command.split(' ').skip(1)).question).unwrap();
    assert_eq!(again.tables(), answer.tables());
}
