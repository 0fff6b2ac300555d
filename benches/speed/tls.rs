//! Warm polls over TLS.

use std::fs::{self, File};
use std::process::Command;

use crate::handshakes::Client;
use crate::installation::GZIP;
use crate::nginx::Nginx;
use crate::process::{Process, free_address, run};
use crate::sample::Samples;
use crate::table::Target;
use crate::wrk;

pub fn against_nginx(samples: &mut Samples) {
    let (calfeed, address) = (&*samples.small(), free_address());
    let made = rcgen::generate_simple_self_signed([address.ip().to_string()]).unwrap();
    let pem = calfeed.file("tls.pem");
    fs::write(&pem, made.cert.pem() + &made.signing_key.serialize_pem()).unwrap();
    let secure = |arguments: &[&str]| {
        let mut command = calfeed.command(arguments);
        command.env("BIND", address.to_string()).env("APP_URL", format!("https://{address}"));
        command.env("TLS_CERT_FILE", &pem).env("TLS_KEY_FILE", &pem);
        command
    };
    let server = Process::serve(secure(&["serve"]).stderr(File::create(calfeed.file("tls.log")).unwrap()), address);
    let nginx = Nginx::start(Some(&pem));
    let fetched = calfeed.file("fetched");
    let fetch = |url: &str, header: (&str, &str)| {
        let mut curl = Command::new("curl");
        curl.args(["-fsS", "--http1.1", "--noproxy", "*", "--cacert"]).arg(&pem).arg("-o").arg(&fetched);
        run(curl.args([
            "-H",
            &format!("{}: {}", header.0, header.1),
            "-w",
            "%{http_code} %{size_download} %header{etag}",
            url,
        ]))
    };
    for (feed, events) in [("feed/2", "200"), ("feed", "10,000")] {
        // From this server, since its address is part of each UID.
        let link = run(&mut secure(&["url", feed]));
        fetch(&link, GZIP);
        let (body, name) = (fs::read(&fetched).unwrap(), feed.replace('/', "-"));
        nginx.publish(&format!("{name}.ics.gz"), &body);
        let urls = [link, nginx.publish(&format!("{name}.ics"), b"")];
        let compare = |work: String, headers: [&[(&str, &str)]; 2]| {
            wrk::compare(
                &format!("{work}, against nginx with TLS"),
                Target::AtLeast(1.0),
                &|| wrk::rate(&server, &urls[0], headers[0], None),
                &|| wrk::rate(&nginx.server, &urls[1], headers[1], None),
            );
        };
        for url in &urls {
            assert!(fetch(url, GZIP).starts_with(&format!("200 {} ", body.len())));
        }
        compare(format!("Warm 200 over TLS, {events} events, gzip ({} KB)", body.len() / 1_000), [&[GZIP]; 2]);
        if feed == "feed/2" {
            let tags = urls.each_ref().map(|url| fetch(url, ("Accept", "*/*")).rsplit(' ').next().unwrap().to_owned());
            let current = tags.each_ref().map(|tag| [("If-None-Match", tag.as_str())]);
            assert!([0, 1].iter().all(|side| fetch(&urls[*side], current[*side][0]).starts_with("304 ")));
            compare("Warm 304 over TLS".into(), [&current[0], &current[1]]);
            let client = Client::trusting(made.cert.der().clone());
            wrk::compare(
                "Warm 304 after a new TLS handshake, against nginx with TLS",
                Target::AtLeast(1.0),
                &|| client.rate(&server, &urls[0], &tags[0]),
                &|| client.rate(&nginx.server, &urls[1], &tags[1]),
            );
        }
    }
}
