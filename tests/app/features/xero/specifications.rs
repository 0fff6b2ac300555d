//! The client and the stand-in, held against Xero's own OpenAPI files.

use std::path::Path;
use std::process::Command;

use base64::Engine;
use base64::engine::general_purpose::STANDARD;
use serde_json::{Value, json};

use super::office::{ANA, LATER, Office, REGIONS, assert_says};
use super::stand_in::operations::{OPERATIONS, Operation, base};
use super::stand_in::{CLIENT_ID, CLIENT_SECRET, Employee, Leave, Status, TENANT, Xero};
use crate::harness::{Response, send};

/// Dates stay the text that they are on the wire.
const YAML_TO_JSON: &str = "
import json, sys, yaml
yaml.CSafeLoader.add_constructor('tag:yaml.org,2002:timestamp', lambda loader, node: node.value)
json.dump(yaml.load(open(sys.argv[1], 'rb'), yaml.CSafeLoader), sys.stdout)
";

fn specification(name: &str) -> Value {
    let file = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../shared/xero/xero-{name}.yaml"));
    let output = Command::new("python3").args(["-c", YAML_TO_JSON]).arg(file).output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    serde_json::from_slice(&output.stdout).unwrap()
}

fn operations(region: &str) -> impl Iterator<Item = &'static Operation> {
    OPERATIONS.iter().filter(move |operation| operation.regions.contains(&region))
}

fn success<'a>(specification: &'a Value, path: &str) -> &'a Value {
    &specification["paths"][path]["get"]["responses"]["200"]["content"]["application/json"]
}

/// Syncs the examples with every employee linked. Returns each absence as "user, type, first day, last day".
fn sync_examples(region: &'static str, prepare: impl FnOnce(&Office)) -> Vec<String> {
    let (office, payroll) = (Office::prepare(region, |site| site), specification(&format!("payroll-{region}")));
    let connections = success(&specification("identity"), "/Connections")["example"].as_str().unwrap().parse().unwrap();
    office.xero.state().canned.insert("/Connections", connections);
    for operation in operations(region) {
        office.xero.state().canned.insert(operation.path, success(&payroll, operation.path)["example"].clone());
    }
    prepare(&office);
    office.connect();
    let (admin, first) =
        (office.admin(), "SELECT id AS value FROM xero_employees WHERE name LIKE 'Jack%' OR name LIKE 'Casual%'");
    for id in office.site.database.values(first) {
        admin.post("/admin/xero/employees", &[("employee", &id), ("decision", "create")]).expect(303);
    }
    office.settle();
    let page = office.page();
    assert_says(&page, "Demo Company (NZ)");
    assert!(!page.contains("Could not read") && !page.contains("failed"), "{page}");
    let describe = |absence: &Value| {
        let user = office.site.api().get(&format!("users/{}", absence["user_id"])).json();
        [&user["name"], &absence["leave_type"], &absence["starts_at"], &absence["ends_at"]]
            .map(|value| value.as_str().unwrap_or("none"))
            .join(", ")
    };
    office.absences().iter().map(describe).collect()
}

#[test]
#[ignore = "needs Xero's specifications and PyYAML"]
fn the_australian_examples_are_read() {
    // The example's requested, cashed-out and rejected leave is another employee's, who is not in the example's list.
    let absences = sync_examples("au", |office| {
        let canned = &mut office.xero.state().canned;
        let jack = canned["/Employees"]["Employees"][0]["EmployeeID"].clone();
        let applications =
            canned.get_mut("/LeaveApplications/v2").unwrap()["LeaveApplications"].as_array_mut().unwrap();
        assert_eq!(applications.len(), 5);
        applications.iter_mut().for_each(|application| application["EmployeeID"] = jack.clone());
    });
    // The start is 22:00 UTC on 31 October, and the first pay period, which ends that day, shows that day is meant.
    assert_eq!(absences, ["Jack Sparrow, none, 2019-10-31, 2019-11-01"; 2]);
}

#[test]
#[ignore = "needs Xero's specifications and PyYAML"]
fn the_new_zealand_examples_are_read() {
    // The example's list of leave types lacks this leave's.
    assert_eq!(sync_examples("nz", |_| ()), ["Casual Worker, none, 2019-07-01, 2019-07-07"]);
    // The example of balances names it, and it is a payment.
    let balances = success(&specification("payroll-nz"), "/Employees/{EmployeeID}/LeaveBalances")["example"].clone();
    let named = |office: &Office| {
        office.xero.state().canned.get_mut("/LeaveTypes").unwrap()["leaveTypes"] = balances["leaveBalances"].clone()
    };
    assert_eq!(sync_examples("nz", named), [""; 0]);
}

#[test]
#[ignore = "needs Xero's specifications and PyYAML"]
fn the_uk_examples_are_read() {
    let expected = ["Jack Allan, Sick leave, 2020-03-28, 2020-04-01", "Jack Allan, Holiday, 2020-02-17, 2020-02-21"];
    assert_eq!(sync_examples("uk", |_| ()), expected);
}

/// Calls the stand-in directly, with these headers changed or, if empty, left out.
fn call(xero: &Xero, method: &str, path: &str, changed: (&str, &str)) -> Response {
    let basic = format!("Basic {}", STANDARD.encode([CLIENT_ID, CLIENT_SECRET].join(":")));
    let form = b"grant_type=client_credentials&scope=payroll.employees.read+payroll.settings.read";
    let headers = [("Authorization", &*basic), ("Content-Type", "application/x-www-form-urlencoded")];
    let token = send("POST", &format!("{}/connect/token", xero.url), &headers, form).json();
    let bearer = format!("Bearer {}", token["access_token"].as_str().unwrap());
    let mut headers = vec![("Authorization", &*bearer), ("Accept", "application/json"), ("Xero-Tenant-Id", TENANT)];
    headers.retain(|(name, _)| *name != changed.0);
    headers.extend(Some(changed).filter(|(_, value)| !value.is_empty()));
    send(method, &format!("{}{path}", xero.url), &headers, b"")
}

/// Every key is a property of the schema, of its type and among its values.
fn assert_fits(specification: &Value, schema: &Value, value: &Value, place: &str) {
    if let Some(reference) = schema["$ref"].as_str() {
        return assert_fits(specification, specification.pointer(&reference[1..]).unwrap(), value, place);
    }
    assert!(schema.is_object(), "{place} is not in the specification");
    assert!(schema["enum"].as_array().is_none_or(|names| names.contains(value)), "{place} is {value}");
    match value {
        Value::Array(items) => items.iter().for_each(|item| assert_fits(specification, &schema["items"], item, place)),
        Value::Object(fields) => fields.iter().for_each(|(name, field)| {
            assert_fits(specification, &schema["properties"][name], field, &format!("{place}.{name}"))
        }),
        Value::String(_) => assert_eq!(schema["type"], "string", "{place}"),
        Value::Number(_) => assert_eq!(schema["type"], "integer", "{place}"),
        Value::Bool(_) => assert_eq!(schema["type"], "boolean", "{place}"),
        Value::Null => {}
    }
}

#[test]
#[ignore = "needs Xero's specifications and PyYAML"]
fn the_stand_in_allows_and_answers_only_what_the_specifications_do() {
    for region in REGIONS {
        let (xero, payroll) = (Xero::start(region), specification(&format!("payroll-{region}")));
        let employee = Employee { left_on: Some(LATER[1]), ..Employee::new(ANA, "Ana Silva", Some("ana@example.com")) };
        let statuses = [Status::Requested, Status::Approved, Status::Paid, Status::Rejected, Status::CashedOut];
        xero.state().employees.push(employee);
        xero.state().leave.extend(statuses.map(|status| Leave { status, ..Leave::approved(1, ANA, LATER) }));
        xero.state().leave.push(Leave { kind: "Sharedparental", ..Leave::approved(2, ANA, LATER) });
        assert_eq!(payroll["servers"][0]["url"], format!("https://api.xero.com{}", base(region)));
        let tenant = &payroll["components"]["parameters"]["requiredHeader"];
        assert_eq!((&tenant["name"], &tenant["required"]), (&json!("Xero-Tenant-Id"), &json!(true)));
        for Operation { path, scope, is_paged, .. } in operations(region) {
            let get = &payroll["paths"][path]["get"];
            assert!(get["security"][0]["OAuth2"].as_array().unwrap().contains(&json!(scope)), "{region} {path}");
            let parameters = get["parameters"].as_array().unwrap();
            assert_eq!(parameters.iter().any(|parameter| parameter["name"] == "page"), *is_paged, "{region} {path}");
            assert!(parameters.iter().all(|parameter| parameter["required"] != true || parameter["in"] == "path"));
            let target = format!("{}{}", base(region), path.replace("{EmployeeID}", &Employee::id(ANA)));
            let answer = call(&xero, "GET", &target, ("", "")).expect(200).json();
            assert_fits(&payroll, &success(&payroll, path)["schema"], &answer, &format!("{region} {path}"));
        }
    }
}

#[test]
fn the_stand_in_rejects_what_is_not_allowed() {
    let xero = Xero::start("nz");
    let (employees, unchanged) = ("/payroll.xro/2.0/Employees", ("", ""));
    call(&xero, "GET", employees, unchanged).expect(200);
    for (method, path, changed) in [
        ("POST", employees, unchanged),
        ("GET", employees, ("Xero-Tenant-Id", "")),
        ("GET", employees, ("Authorization", "")),
        ("GET", employees, ("Accept", "text/xml")),
        ("GET", &format!("{employees}?page=0"), unchanged),
        ("GET", &format!("{employees}?page=2"), unchanged),
        ("GET", &format!("{employees}?pageSize=500"), unchanged),
        ("GET", &format!("{employees}/7/Leave"), unchanged),
        ("GET", &format!("{employees}/{}/Leave?page=1", Employee::id(1)), unchanged),
        ("GET", &format!("/payroll.xro/2.0/StatutoryLeaves/Summary/{}", Employee::id(1)), unchanged),
        ("GET", "/payroll.xro/1.0/Employees", unchanged),
    ] {
        call(&xero, method, path, changed).expect(400);
        assert!(xero.state().rejected.pop().is_some(), "{method} {path} {changed:?}");
    }
}
