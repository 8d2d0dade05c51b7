use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use super::pages::{Page, ROOT};

/// The name that GitHub gives to a heading's anchor.
fn anchor(heading: &str) -> String {
    let kept = heading.chars().filter(|&letter| letter.is_alphanumeric() || " -_".contains(letter));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

#[test]
fn every_link_leads_to_a_file_and_a_heading_and_every_page_is_in_the_contents() {
    let mut dead = Vec::new();
    let mut in_contents = BTreeSet::new();
    let contents = Path::new(ROOT).join("docs/README.md");
    for page in Page::all() {
        for link in page.links.iter().filter(|link| !link.starts_with("https://")) {
            let (file, fragment) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
            let has_heading = || Page::read(&target).headings.iter().any(|heading| anchor(heading) == fragment);
            if !target.exists() || !(fragment.is_empty() || has_heading()) {
                dead.push(format!("{}: {link}", page.path.display()));
            } else if page.path == contents {
                in_contents.insert(target);
            }
        }
    }
    assert_eq!(dead, [""; 0]);
    let is_unlisted = |page: &Page| !page.path.ends_with("README.md") && !in_contents.contains(&page.path);
    let unlisted: Vec<_> = Page::all().into_iter().filter(is_unlisted).map(|page| page.path).collect();
    assert!(unlisted.is_empty(), "{unlisted:?}");
}

#[test]
fn the_real_reports_are_small_and_link_only_to_their_own_sections() {
    let folder = Path::new(ROOT).join("docs/reports");
    let bytes: u64 = fs::read_dir(&folder).unwrap().map(|file| file.unwrap().metadata().unwrap().len()).sum();
    assert!(bytes < 3_000_000, "{bytes} bytes");
    for name in ["stations.html", "seasons.html"] {
        let page = fs::read_to_string(folder.join(name)).unwrap();
        let links: Vec<_> = page.split("<a href=\"").skip(1).filter_map(|rest| rest.split('"').next()).collect();
        assert!(links.len() > 5);
        for link in links {
            assert!(link.strip_prefix('#').is_some_and(|id| page.contains(&format!("id=\"{id}\""))), "{name}: {link}");
        }
    }
}
