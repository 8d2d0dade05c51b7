//! A web server on loopback that misbehaves to order.

use std::collections::{HashMap, VecDeque};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use crate::world::{self, World};

/// What to do with one request for a file, in place of serving it.
#[derive(Clone)]
pub enum Fault {
    Status(u16),
    RedirectTo(&'static str),
    /// Is busy until a second after the time that it says it is.
    BusyUntilDate,
    CutHalfway,
    /// Serves the whole file, even when asked for its end.
    IgnoreRange,
    /// Says nothing until the client gives up.
    Stall,
}

#[derive(Default)]
struct State {
    files: HashMap<String, Vec<u8>>,
    faults: HashMap<String, VecDeque<Fault>>,
    /// The head of every request, in lower case.
    requests: Vec<String>,
}

pub struct Server {
    pub address: String,
    state: Arc<Mutex<State>>,
}

impl Server {
    pub fn start() -> Self {
        Self::listen(None)
    }

    /// A server of HTTPS, and the certificate of the new authority that vouches for it.
    pub fn with_tls() -> (Self, String) {
        let mut authority = rcgen::CertificateParams::default();
        authority.is_ca = rcgen::IsCa::Ca(rcgen::BasicConstraints::Unconstrained);
        authority.distinguished_name.push(rcgen::DnType::CommonName, "A campus");
        let authority = rcgen::CertifiedIssuer::self_signed(authority, rcgen::KeyPair::generate().unwrap()).unwrap();
        let key = rcgen::KeyPair::generate().unwrap();
        let own = rcgen::CertificateParams::new(["127.0.0.1".to_owned()]).unwrap().signed_by(&key, &authority).unwrap();
        #[allow(deprecated, reason = "it is the provider that the program has")]
        let provider = Arc::new(rustls::crypto::ring::default_provider());
        let config =
            rustls::ServerConfig::builder_with_provider(provider).with_safe_default_protocol_versions().unwrap();
        let config = config
            .with_no_client_auth()
            .with_single_cert(vec![own.der().clone()], key.serialize_der().try_into().unwrap());
        (Self::listen(Some(Arc::new(config.unwrap()))), authority.pem())
    }

    fn listen(tls: Option<Arc<rustls::ServerConfig>>) -> Self {
        let scheme = if tls.is_some() { "https" } else { "http" };
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { address: format!("{scheme}://{}", listener.local_addr().unwrap()), state: Arc::default() };
        let state = server.state.clone();
        std::thread::spawn(move || {
            for connection in listener.incoming().flatten() {
                let (state, tls) = (state.clone(), tls.clone());
                std::thread::spawn(move || match tls {
                    Some(tls) => answer(
                        rustls::StreamOwned::new(rustls::ServerConnection::new(tls).unwrap(), connection),
                        &state,
                    ),
                    None => answer(connection, &state),
                });
            }
        });
        server
    }

    /// A mirror of the stations study's inputs, whose bulk file is three days old.
    pub fn of_stations(world: &World) -> Self {
        let server = Self::start();
        let date = jiff::tz::TimeZone::UTC
            .to_datetime(jiff::Timestamp::now() - jiff::SignedDuration::from_hours(72))
            .strftime("%Y%m%d")
            .to_string();
        server.serve(&format!("qs.crops_{date}.txt.gz"), world::gzip(world.bulk_file()));
        server.serve(
            "Gaz_counties_national.zip",
            world::zip(&[("Gaz_counties_national.txt".to_owned(), world::gazetteer().into())]),
        );
        server.serve("ghcnd-stations.txt", world::station_list());
        server.serve("ghcnd_hcn.tar.gz", world.station_archive());
        server
    }

    pub fn serve(&self, name: &str, bytes: impl Into<Vec<u8>>) {
        self.state.lock().unwrap().files.insert(format!("/{name}"), bytes.into());
    }

    /// Has the next requests for `name` meet `faults`, one each.
    pub fn script(&self, name: &str, faults: &[Fault]) {
        self.state.lock().unwrap().faults.insert(format!("/{name}"), faults.iter().cloned().collect());
    }

    /// The requests since the last call.
    pub fn requests(&self) -> Vec<String> {
        std::mem::take(&mut self.state.lock().unwrap().requests)
    }
}

fn answer(mut connection: impl Read + Write, state: &Mutex<State>) -> std::io::Result<()> {
    let lines = BufReader::new(&mut connection).lines().map_while(Result::ok);
    let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
    let path = head.first().and_then(|line| line.split(' ').nth(1)).unwrap_or_default();
    let request = head.join("\n").to_lowercase();
    let (file, fault) = {
        let mut state = state.lock().unwrap();
        state.requests.push(request.clone());
        (state.files.get(path).cloned(), state.faults.get_mut(path).and_then(VecDeque::pop_front))
    };
    if matches!(fault, Some(Fault::Stall)) {
        return connection.read_to_end(&mut Vec::new()).map(drop);
    }
    let mut reply = |status: u16, headers: String, length: usize, body: &[u8]| {
        write!(connection, "HTTP/1.1 {status} X\r\n{headers}Content-Length: {length}\r\nConnection: close\r\n\r\n")?;
        connection.write_all(body)?;
        connection.flush()
    };
    match (fault, file) {
        (Some(Fault::BusyUntilDate), _) => reply(
            503,
            "Date: Wed, 21 Oct 2015 07:28:00 GMT\r\nRetry-After: Wed, 21 Oct 2015 07:28:01 GMT\r\n".into(),
            0,
            b"",
        ),
        (Some(Fault::Status(status)), _) => reply(status, "Retry-After: 0\r\n".into(), 0, b""),
        (Some(Fault::RedirectTo(target)), _) => reply(302, format!("Location: /{target}\r\n"), 0, b""),
        (_, None) => reply(404, String::new(), 0, b""),
        (fault, Some(file)) => {
            let tag = format!("\"v{}\"", file.len());
            let asked =
                request.split_once("range: bytes=").and_then(|(_, rest)| rest.split('-').next()?.parse::<usize>().ok());
            let start = asked.filter(|_| {
                request.contains(&format!("if-range: {tag}")) && !matches!(fault, Some(Fault::IgnoreRange))
            });
            let range = start
                .map(|start| format!("Content-Range: bytes {start}-{}/{}\r\n", file.len() - 1, file.len()))
                .unwrap_or_default();
            let body = &file[start.unwrap_or(0)..];
            let sent = if matches!(fault, Some(Fault::CutHalfway)) { body.len() / 2 } else { body.len() };
            reply(if start.is_some() { 206 } else { 200 }, format!("ETag: {tag}\r\n{range}"), body.len(), &body[..sent])
        }
    }
}
