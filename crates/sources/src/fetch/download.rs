//! One download: time-outs, bounded retries, and resuming where an earlier try stopped.

use std::cell::RefCell;
use std::collections::BTreeSet;
use std::fmt;
use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Write};
use std::path::Path;
use std::time::Duration;

use cropcurve_base::{Error, Result, limits, progress};
use cropcurve_formats::text::is_web_page;
use cropcurve_formats::unpack::BUFFER_BYTES;
use jiff::Timestamp;
use jiff::fmt::rfc2822::DateTimeParser;
use ureq::http::{Response, StatusCode};
use ureq::{Agent, Body};

use super::addresses::Addresses;
use super::network;

const FIRST_WAIT: Duration = Duration::from_millis(500);
const LONGEST_WAIT: Duration = Duration::from_secs(30);
const LONGEST_ASKED_WAIT: Duration = Duration::from_secs(600);
const UNKNOWN_HOST: &str = "the host's name is not known";

#[derive(Debug)]
pub enum Failure {
    /// The server has no such file.
    NotFound(StatusCode),
    /// Another try may work, after the wait that the server asked for, if it did.
    Passing(String, Option<Duration>),
    Final(String),
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::NotFound(status) => write!(f, "the server answered {status}"),
            Self::Passing(cause, _) | Self::Final(cause) => f.write_str(cause),
        }
    }
}

type Outcome<T = ()> = std::result::Result<T, Failure>;

/// An address without the name and password that it may hold.
pub fn shown(address: &str) -> String {
    let Some((scheme, rest)) = address.split_once("://") else { return address.to_owned() };
    let host_start = rest.split('/').next().and_then(|authority| authority.rfind('@')).map_or(0, |at| at + 1);
    format!("{scheme}://{}", &rest[host_start..])
}

/// A number of bytes as people say it.
pub fn size(bytes: u64) -> String {
    match bytes as f64 {
        bytes @ 1e9.. => format!("{:.1} GB", bytes / 1e9),
        bytes @ 1e6.. => format!("{:.0} MB", bytes / 1e6),
        bytes => format!("{:.0} kB", (bytes / 1e3).ceil()),
    }
}

pub struct Client {
    agent: Agent,
    retries: u32,
    /// The hosts that never answered in all the retries. Their other files are tried once each.
    silent_hosts: RefCell<BTreeSet<String>>,
}

impl Client {
    pub fn new(addresses: &Addresses) -> Self {
        let timeout = Some(Duration::from_secs_f64(addresses.timeout_seconds));
        let config = Agent::config_builder()
            .tls_config(network::tls())
            .http_status_as_error(false)
            .user_agent(concat!("cropcurve/", env!("CARGO_PKG_VERSION")))
            .timeout_resolve(timeout)
            .timeout_connect(timeout)
            .timeout_per_read(timeout)
            .timeout_per_write(timeout);
        Self { agent: config.build().new_agent(), retries: addresses.retries, silent_hosts: RefCell::default() }
    }

    fn get(&self, address: &str, headers: &[(&str, String)]) -> Outcome<Response<Body>> {
        let request = self.agent.get(address).config().proxy(network::proxy(address).map_err(Failure::Final)?).build();
        let request = headers.iter().fold(request, |request, (name, value)| request.header(*name, value));
        request.call().map_err(|error| match (&error, network::bad_certificate(&error)) {
            (_, Some(cause)) => {
                Failure::Final(format!("its certificate is not trusted ({cause}); {}", network::TRUSTING))
            }
            // A failed lookup has no kind of its own. It means no network or a wrong name, which no wait mends.
            (ureq::Error::Io(cause), _) if cause.to_string().contains("lookup address") => {
                Failure::Passing(format!("{}: {cause}", UNKNOWN_HOST), None)
            }
            (
                ureq::Error::Io(_) | ureq::Error::Timeout(_) | ureq::Error::ConnectionFailed | ureq::Error::Protocol(_),
                _,
            ) => Failure::Passing(error.to_string(), None),
            _ => Failure::Final(error.to_string()),
        })
    }

    /// Whether the server has a file, which is not downloaded.
    pub fn has(&self, address: &str) -> bool {
        self.get(address, &[]).is_ok_and(|response| response.status().is_success())
    }

    /// Downloads `address` to `part`, and hands the whole file to `accept`, which may move it. A
    /// download that was only interrupted stays, for the next run to resume.
    pub fn download(&self, address: &str, part: &Path, accept: impl FnOnce(&Path) -> Result<()>) -> Outcome {
        let partial = Partial { file: part, note: &part.with_added_extension("source"), address: shown(address) };
        let host = partial.address.split('/').nth(2).unwrap_or_default();
        let retries = if self.silent_hosts.borrow().contains(host) { 0 } else { self.retries };
        let mut tries = 0;
        let mut most_bytes = partial.bytes();
        while let Err(failure) = self.attempt(address, &partial) {
            let Failure::Passing(cause, asked) = &failure else { return Err(failure) };
            // A try that got further than any before it starts the count again.
            if partial.bytes() > most_bytes {
                (tries, most_bytes) = (0, partial.bytes());
            }
            let retries = if cause.starts_with(UNKNOWN_HOST) && most_bytes == 0 { retries.min(1) } else { retries };
            if tries >= retries {
                self.silent_hosts.borrow_mut().extend((most_bytes == 0).then(|| host.to_owned()));
                return Err(failure);
            }
            let wait =
                asked.map_or((FIRST_WAIT * 2u32.pow(tries)).min(LONGEST_WAIT), |asked| asked.min(LONGEST_ASKED_WAIT));
            tries += 1;
            progress::say(format_args!("  {cause}; retry {tries} of {retries} in {:.1} s", wait.as_secs_f64()));
            std::thread::sleep(wait);
        }
        let outcome = partial
            .refuse_web_page()
            .and_then(|()| accept(part).map_err(|error| Failure::Final(refused(&error, part))));
        partial.discard();
        outcome
    }

    fn attempt(&self, address: &str, partial: &Partial) -> Outcome {
        let resumable = partial.resumable();
        let range = resumable
            .iter()
            .flat_map(|(bytes, version)| [("Range", format!("bytes={bytes}-")), ("If-Range", version.clone())]);
        let mut response = self.get(address, &range.filter(|(_, value)| !value.is_empty()).collect::<Vec<_>>())?;
        let start = starting_byte(&response, resumable.map(|(bytes, _)| bytes), partial)?;
        let total = header(&response, "content-range").and_then(|range| range.rsplit('/').next()?.parse().ok());
        let total = total.or(response.body().content_length().map(|length| start + length));
        if start == 0 {
            progress::say(format_args!("  {}", total.map_or("the server does not give its size".to_owned(), size)));
        }
        let version =
            header(&response, "etag").filter(|tag| !tag.starts_with("W/")).or(header(&response, "last-modified"));
        let file = partial.open(start, version.unwrap_or_default()).map_err(|error| partial.unwritable(&error))?;
        receive(response.body_mut().as_reader(), file, start, total, partial)
    }
}

/// Why a whole download was not accepted, without the name of the temporary file.
fn refused(error: &Error, part: &Path) -> String {
    match error {
        Error::File { path, place, problem } if path == part => {
            format!("what it sent {}", format!("{place} {problem}").trim_start())
        }
        other => other.to_string(),
    }
}

fn header<'a>(response: &'a Response<Body>, name: &str) -> Option<&'a str> {
    response.headers().get(name)?.to_str().ok()
}

/// `Retry-After`, in seconds or as a date. A date is measured from the server's own clock, where it tells that.
fn asked_wait(response: &Response<Body>) -> Option<Duration> {
    let instant = |name| DateTimeParser::new().parse_timestamp(header(response, name)?).ok().map(Timestamp::as_second);
    let until = || {
        Some((instant("retry-after")? - instant("date").unwrap_or(Timestamp::now().as_second())).max(0).cast_unsigned())
    };
    header(response, "retry-after")?.trim().parse().ok().or_else(until).map(Duration::from_secs)
}

/// Where in the file the body begins, given the offset that was `asked` for.
fn starting_byte(response: &Response<Body>, asked: Option<u64>, partial: &Partial) -> Outcome<u64> {
    let status = response.status();
    let answered = format!("the server answered {status}");
    let offered = header(response, "content-range")
        .and_then(|range| range.strip_prefix("bytes ")?.split('-').next()?.parse().ok());
    match (status.as_u16(), offered) {
        (200, _) => Ok(0),
        (206, Some(start)) if start == asked.unwrap_or(0) => Ok(start),
        (206 | 416, _) => {
            partial.discard();
            Err(Failure::Passing(format!("{answered}, so the download starts over"), Some(Duration::ZERO)))
        }
        (404 | 410, _) => Err(Failure::NotFound(status)),
        (408 | 429 | 500..=599, _) => Err(Failure::Passing(answered, asked_wait(response))),
        _ => Err(Failure::Final(answered)),
    }
}

fn receive(mut body: impl Read, mut file: File, mut bytes: u64, total: Option<u64>, partial: &Partial) -> Outcome {
    let bar = progress::transfer(total);
    let mut buffer = vec![0; BUFFER_BYTES];
    let cut = |bytes: u64, cause: &dyn fmt::Display| {
        Failure::Passing(format!("the download was cut after {bytes} bytes ({cause})"), None)
    };
    loop {
        let count = body.read(&mut buffer).map_err(|error| cut(bytes, &error))?;
        if count == 0 {
            break;
        }
        file.write_all(&buffer[..count]).map_err(|error| partial.unwritable(&error))?;
        bytes += count as u64;
        bar.set_position(bytes);
        if total.unwrap_or(0).max(bytes) > limits::DOWNLOAD_BYTES {
            partial.discard();
            return Err(Failure::Final(format!("it is larger than the limit of {} GiB", limits::DOWNLOAD_BYTES >> 30)));
        }
    }
    if total.is_some_and(|total| bytes < total) {
        return Err(cut(bytes, &"the server sent only a part"));
    }
    file.sync_all().map_err(|error| partial.unwritable(&error))
}

/// A download in progress, and a note of the address and version that its bytes came from.
struct Partial<'a> {
    file: &'a Path,
    note: &'a Path,
    address: String,
}

impl Partial<'_> {
    fn bytes(&self) -> u64 {
        self.resumable().map_or(0, |(bytes, _)| bytes)
    }

    /// The bytes already there and their version, if they are of this address.
    fn resumable(&self) -> Option<(u64, String)> {
        let note = fs::read_to_string(self.note).ok()?;
        let (address, version) = note.split_once('\n')?;
        let bytes = fs::metadata(self.file).ok()?.len();
        (address == self.address && bytes > 0).then(|| (bytes, version.to_owned()))
    }

    fn open(&self, start: u64, version: &str) -> io::Result<File> {
        if start > 0 {
            return OpenOptions::new().append(true).open(self.file);
        }
        fs::create_dir_all(self.file.parent().unwrap_or(self.file))?;
        let file = File::create(self.file)?;
        fs::write(self.note, format!("{}\n{version}", self.address))?;
        Ok(file)
    }

    fn refuse_web_page(&self) -> Outcome {
        let mut head = Vec::new();
        File::open(self.file)
            .and_then(|file| file.take(256).read_to_end(&mut head))
            .map_err(|error| self.unwritable(&error))?;
        if is_web_page(&head) {
            Err(Failure::Final("the server sent a web page in place of the data".to_owned()))
        } else {
            Ok(())
        }
    }

    fn discard(&self) {
        // Either may be gone already, which is the aim.
        let _ = (fs::remove_file(self.file), fs::remove_file(self.note));
    }

    fn unwritable(&self, error: &io::Error) -> Failure {
        Failure::Final(cropcurve_formats::write::folder::unwritable(self.file, error).to_string())
    }
}
