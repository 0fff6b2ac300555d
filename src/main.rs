fn main() -> std::process::ExitCode {
    calfeed::run()
}
