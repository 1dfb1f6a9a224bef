//! Damage of every kind is noticed, and a failed write leaves the old file.

use graphgas_store::{Format, StoreError, write_atomically};

const FORMAT: Format = Format::new(*b"TESTFILE", 1);

#[test]
fn every_flipped_bit_and_every_cut_is_noticed() {
    let bytes = FORMAT.encode(&(7_u64, "seven")).unwrap();
    assert_eq!(FORMAT.decode::<(u64, String)>(&bytes).unwrap(), (7, "seven".into()));
    for bit in 0..8 * bytes.len() {
        let mut damaged = bytes.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        assert!(FORMAT.decode::<(u64, String)>(&damaged).is_err());
        assert!(FORMAT.decode::<(u64, String)>(&bytes[..bit / 8]).is_err());
    }
}

#[test]
fn other_kinds_and_versions_are_named() {
    let decode = |format: Format| FORMAT.decode::<u8>(&format.encode(&1_u8).unwrap());
    assert!(matches!(decode(Format::new(*b"ELSEWISE", 1)), Err(StoreError::Foreign)));
    let newer = decode(Format::new(*b"TESTFILE", 2));
    assert!(matches!(newer, Err(StoreError::Version { found: 2, supported: 1 })));
}

#[test]
fn a_failed_write_leaves_the_old_file_and_nothing_else() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("value.bin");
    FORMAT.save(&path, &5_u32).unwrap();
    let failure = write_atomically(&path, |file| {
        file.write_all(b"half")?;
        Err(std::io::ErrorKind::StorageFull.into())
    });
    assert_eq!(failure.unwrap_err().kind(), std::io::ErrorKind::StorageFull);
    assert_eq!(FORMAT.load::<u32>(&path).unwrap(), 5);
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}

#[test]
fn a_format_with_names_grows_and_takes_over_from_one_without() {
    #[derive(serde::Serialize)]
    struct Old {
        count: u128,
    }
    #[derive(Debug, PartialEq, serde::Deserialize)]
    struct New {
        #[serde(default)]
        added: Vec<f64>,
        count: u128,
    }
    let (format, old) = (Format::new(*b"EXAMPLE\0", 2).with_names(), Old { count: u128::MAX });
    let expected = New { added: Vec::new(), count: u128::MAX };
    assert_eq!(format.decode::<New>(&format.encode(&old).unwrap()).unwrap(), expected);
    assert_eq!(graphgas_store::migrate::<New>(&old).unwrap(), expected);
}
