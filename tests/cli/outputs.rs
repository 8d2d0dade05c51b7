//! Nothing lost: failed runs, killed runs, stale files, the cache, and users' text.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::SMALL;
use crate::fixtures::world::{self, World};
use crate::support::{Scratch, assert_has};

const STUDY: &str = "
years = [1998, 2020]
periods = [[2001, 2010], [2011, 2020]]
weather = { source = 'daily', daily = 'daily.csv' }
crops.corn = { yields = 'yields.csv', months = [3, 8] }
";
const WORLD: World = World(2001..=2020);

fn after_one_run() -> Scratch {
    let scratch = Scratch::new();
    scratch.write("data/yields.csv", WORLD.plain_yields());
    scratch.write("data/daily.csv", WORLD.daily_table());
    scratch.study("study", STUDY).ok();
    scratch
}

#[test]
fn bad_input_names_its_place_and_leaves_the_earlier_outputs_whole() {
    let scratch = after_one_run();
    let earlier = scratch.snapshot("output");
    let packed = world::gzip(WORLD.daily_table());
    scratch.write("data/cut.csv.gz", &packed[..packed.len() / 2]);
    scratch.write("data/renamed.csv", WORLD.plain_yields().replace("yield", "output"));
    for (from, to, words) in [
        ("daily.csv", "absent.csv", &["absent.csv", "not found", "--data"][..]),
        ("daily.csv", "cut.csv.gz", &["cut.csv.gz", "cut short"]),
        ("yields.csv", "renamed.csv", &["renamed.csv, line 1", "no column `yield`"]),
        ("periods", "period", &["study.toml, line 3", "nearest known key is `periods`"]),
        ("[2001, 2010]", "[1998, 2000]", &["corn", "1998-2000", "no rows"]),
        ("[3, 8]", "[10, 11]", &["corn", "no rows are left", "no weather: 120"]),
    ] {
        scratch.study("study", &STUDY.replace(from, to)).refused(words);
        assert!(scratch.snapshot("output") == earlier, "{to}");
    }
}

#[test]
fn a_killed_run_leaves_every_file_whole_and_the_next_run_tidies_up() {
    let scratch = after_one_run();
    let visible =
        |folder| scratch.snapshot(folder).into_iter().filter(|(name, _)| !name.starts_with('.')).collect::<Vec<_>>();
    let earlier = visible("output/study");
    scratch.study("later", &STUDY.replace("[3, 8]", "[4, 8]")).ok();
    let later = visible("output/later");
    for stage in ["controls", "report", "write"] {
        let mut child = scratch
            .command("run later.toml --out output/study")
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        assert!(BufReader::new(child.stderr.take().unwrap()).lines().any(|line| line.unwrap().starts_with(stage)));
        child.kill().unwrap();
        child.wait().unwrap();
        let found = visible("output/study");
        assert!(
            found.len() == earlier.len() && found.iter().all(|file| earlier.contains(file) || later.contains(file)),
            "{stage}"
        );
    }
    scratch.run("run later.toml --out output/study").ok();
    assert!(visible("output/study") == later && !scratch.path("output/study/.cropcurve/staging").exists());
}

#[test]
fn a_rerun_removes_its_own_stale_figures_and_nothing_else() {
    let scratch = after_one_run();
    scratch.run("panel study.toml").ok();
    scratch.write("output/study/figures/curve_mine.svg", "mine");
    scratch.study("study", &STUDY.replace("corn", "maize")).ok();
    let names: Vec<_> = scratch
        .snapshot("output/study")
        .into_keys()
        .filter(|name| name.contains("corn") || name.contains("mine"))
        .collect();
    assert_eq!(names, ["figures/curve_mine.svg", "panel/corn.csv"]);
    assert!(scratch.path("output/study/figures/curve_maize.pdf").exists());
}

#[test]
fn the_cache_is_reused_only_while_it_is_whole_and_current() {
    let scratch = after_one_run();
    let curves = || scratch.read("output/study/tables/curves.csv");
    let first = curves();
    assert_has(
        &scratch.study("study", &format!("{STUDY}fpls.components = 2").replace("2010]", "2009]")).ok().stderr,
        &["reused from the cache"],
    );
    assert_has(&scratch.study("study", STUDY).ok().stderr, &["reused from the cache"]);
    assert_eq!(curves(), first);

    let cache = "output/study/.cropcurve/panels.bin";
    let mut bytes = std::fs::read(scratch.path(cache)).unwrap();
    bytes[20_000] ^= 1;
    scratch.write(cache, bytes);
    assert_has(&scratch.study("study", STUDY).ok().stderr, &["the cache is damaged"]);
    assert_eq!(curves(), first);

    // Other content, at the same size and date.
    let modified = std::fs::metadata(scratch.path("data/yields.csv")).unwrap().modified().unwrap();
    scratch.write("data/yields.csv", WORLD.plain_yields().replace("17001,2003", "17001,1903"));
    std::fs::File::options().write(true).open(scratch.path("data/yields.csv")).unwrap().set_modified(modified).unwrap();
    assert_has(&scratch.study("study", STUDY).ok().stderr, &["the cache is stale"]);
    assert_ne!(curves(), first);
    for edit in [
        STUDY.replace("[3, 8]", "[4, 8]"),
        STUDY.replace("1998", "2002"),
        format!("{STUDY}counties.states = ['IA', 'KS']"),
    ] {
        scratch.study("study", STUDY).ok();
        assert_has(&scratch.study("study", &edit).ok().stderr, &["the cache is stale"]);
    }
}

#[test]
fn users_text_stays_text_and_under_out() {
    let scratch = Scratch::new();
    let crops = ["<b>", "=1+1", "a_b & c", "../x"].map(|name| format!("crops.'{name}'.months = [3, 8]\n")).concat();
    scratch.study("study", &format!("title = '</title><script>'{}{crops}", SMALL.replace("crops.corn", "#"))).ok();
    scratch.run("panel study.toml").ok();
    for (name, bytes) in scratch.snapshot("") {
        assert!(name == "study.toml" || name.starts_with("output/study/"), "{name}");
        let text = String::from_utf8_lossy(&bytes);
        let is_markup = ["html", "svg", "md", "tex"].iter().any(|extension| name.ends_with(extension));
        assert!(!(is_markup && ["<b>", "<script", "b & c"].iter().any(|raw| text.contains(raw))), "{name}");
    }
    assert_eq!(scratch.snapshot("output/study/panel").len(), 4);
    assert_has(&scratch.read("output/study/report.html"), &["&lt;b&gt;", "a_b &amp; c"]);
    assert_has(&scratch.read("output/study/tables/fits.tex"), &[r"a\_b \& c", r"\textless{}b\textgreater{}"]);
    assert_has(&scratch.read("output/study/tables/fits.csv"), &["\n'=1+1,", "\n<b>,"]);
}

#[test]
fn panel_leaves_the_accounts_of_a_report_in_the_same_folder_alone() {
    let scratch = after_one_run();
    let report = scratch.snapshot("output/study/tables");
    scratch.write("study.toml", STUDY.replace("1998", "2005"));
    scratch.run("panel study.toml").ok();
    let after = scratch.snapshot("output/study/tables");
    assert!(report.iter().all(|(name, bytes)| after.get(name) == Some(bytes)));
    assert_has(&scratch.read("output/study/tables/panel_sample.csv"), &["outside the years,24"]);
}

#[test]
fn the_user_s_own_files_and_edits_are_set_aside_with_a_warning() {
    let scratch = Scratch::new();
    scratch.write("output/study/report.html", "mine");
    assert_has(&scratch.study("study", SMALL).ok().stderr, &["output/study/set-aside/1: report.html"]);
    scratch.write("output/study/tables/steps.tex", "edited");
    assert_has(&scratch.study("study", SMALL).ok().stderr, &["output/study/set-aside/2: tables/steps.tex"]);
    assert!(!scratch.study("study", SMALL).ok().stderr.contains("set-aside"));
    let kept = scratch.snapshot("output/study/set-aside").into_values().collect::<Vec<_>>();
    assert_eq!(kept, [&b"mine"[..], b"edited"]);
}

#[test]
fn letters_that_the_font_lacks_get_a_warning() {
    let scratch = Scratch::new();
    let said = |crop: &str| scratch.study("study", &SMALL.replace("corn", &format!("'{crop}'"))).ok().stderr;
    assert!(!said("maïs кукуруза").contains("font"));
    assert_has(&said("玉米"), &["warning: the figures' font lacks the letters \"玉米\""]);
    assert_has(&scratch.read("output/study/report.html"), &["font lacks the letters"]);
}

#[test]
fn an_impossible_value_in_a_file_whose_checksum_fails_is_put_down_to_damage() {
    let scratch = after_one_run();
    let table = WORLD.daily_table();
    let (header, rows) = table.split_once('\n').unwrap();
    let mut packed = world::gzip(format!("{header}\n17001,1999-07-01,10,900,0\n{rows}"));
    scratch.write("data/daily.csv", &packed);
    scratch.study("study", STUDY).refused(&["line 2", "900"]);
    let checksum = packed.len() - 8;
    packed[checksum] ^= 1;
    scratch.write("data/daily.csv", &packed);
    scratch.study("study", STUDY).refused(&["daily.csv: is cut short or damaged"]);

    // The same for a member of the archive, which is stored here so that one of its numbers can be changed.
    let mut archive = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    for (name, bytes) in World(2001..=2002).archive_members() {
        let stored = zip::write::SimpleFileOptions::default().compression_method(zip::CompressionMethod::Stored);
        archive.start_file(name, stored).unwrap();
        std::io::Write::write_all(&mut archive, &bytes).unwrap();
    }
    let mut bytes = archive.finish().unwrap().into_inner();
    let year = memchr::memmem::find(&bytes, &2001f64.to_le_bytes()).unwrap();
    bytes[year..year + 8].copy_from_slice(&0.5f64.to_le_bytes());
    scratch.write("data/SchlenkerRoberts2009.zip", bytes);
    scratch.study("paper", &crate::support::shipped("paper")).refused(&["is cut short or damaged"]);
}
