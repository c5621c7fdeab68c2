"""Made-up files: ones that are read as they are, and ones that are refused."""

import random
import shlex
from typing import NamedTuple

from hetldp_bounds.reading.answers import read_answers
from hetldp_bounds.reading.tiers import read_tiers

SWITCHES = {"--keep-totals", "--exact-items"}
REPEATED = {"--yes", "--no", "--missing", "--ignore-column", "--only"}


class Case(NamedTuple):
    """A file and its command. `users` is the right number, which the advice `fix` leads to."""

    command: str
    text: str
    users: int | None = None
    fix: str = ""


def read(command, path):
    """Read a file as `plan --eps FILE` or `estimate FILE` would, with the flags in `command`."""
    name, *words = shlex.split(command)
    options = {}
    while words:
        flag = words.pop(0)
        keyword, value = flag[2:].replace("-", "_"), flag in SWITCHES or words.pop(0)
        options[keyword] = [*options.get(keyword, []), value] if flag in REPEATED else value
    if name == "plan":
        return read_tiers(path, **options)
    return read_answers(path, categorical=options.pop("mechanism", "rr") == "grr", **options)


def users(result):
    """Return the number of users that were read, or None for shares."""
    if hasattr(result, "counts"):
        return int(result.counts.sum())
    if result.shares:
        return None
    return len(result.eps) if result.amounts is None else int(sum(result.amounts))


def people(header, rows=60, seed=0, **columns):
    """Return a table of respondents. Each cell's kind is its column's name, or given by keyword."""
    rng = random.Random(seed)
    kinds = {
        "eps": lambda i: rng.choice([0.5, 1, 2]),
        "own_eps": lambda i: round(rng.uniform(0.1, 2), 6),
        "report": lambda i: rng.randrange(2),
        "item": lambda i: rng.choice(["bus", "car", "bike"]),
        "id": lambda i: i + 1,
        "code": lambda i: f"R_{rng.getrandbits(48):x}7z",
        "age": lambda i: rng.randint(18, 80),
        "seconds": lambda i: rng.randint(60, 2000),
        "small": lambda i: rng.randint(1, 5),
        "score": lambda i: rng.randint(0, 100),
        "time": lambda i: f"2024-03-{rng.randint(10, 28)} {rng.randint(10, 23)}:{10 + i % 50}:00",
        "region": lambda i: rng.choice(["north", "south", "east", "west"]),
        "scaled": lambda i: [0.6, 0.85, 1.55][i % 3],
        "kg": lambda i: round(rng.uniform(50, 110), 1),
    }
    names = header.split(",")
    makers = [columns.get(name, name) for name in names]
    makers = [kinds[maker] if isinstance(maker, str) else maker for maker in makers]
    return "\n".join([header, *(",".join(str(m(i)) for m in makers) for i in range(rows))]) + "\n"


def crossed(header, groups):
    """Return counts for each group, ε and report."""
    rng = random.Random(1)
    keys = [f"{group},{eps},{report}" for group in groups for eps in (1, 2) for report in (0, 1)]
    return header + "\n" + "".join(f"{key},{rng.choice([3, 7])}\n" for key in keys)


def numbered(text, name):
    header, *rows = text.splitlines()
    return "\n".join([f"{name},{header}", *(f"{i},{row}" for i, row in enumerate(rows, 1))]) + "\n"


GRR = "estimate --mechanism grr"
TRAVEL = "eps,item,count\n3,bus,510\n3,car,300\n3,bike,200\n"
BY_DAY = crossed("day,eps,report,n", range(1, 9))
BY_DAY_USERS = sum(int(row[-1]) for row in BY_DAY.splitlines()[1:])

CLEAN = {
    "tiers": Case("plan", "tier,eps,count\n1,0.1,600\n2,0.5,300\n3,1,100\n", 1000),
    "in a fence": Case("plan", "```csv\neps|n\n0.1|6'000\n```\n", 6000),
    "halves": Case("plan", "eps,count\n0.1,500\n1,500\n", 1000),
    "first tier is half": Case("plan", "eps,count\n0.1,500\n0.5,300\n1,200\n", 1000),
    "last tier is half": Case("plan", "eps,count\n1,200\n2,300\n3,500\n", 1000),
    "large eps": Case("plan", "eps,count\n1,20\n8,30\n100,55\ninf,5\n", 110),
    "eps near 99": Case("plan", "eps\n50\n99\n80\n", 3),
    "a few ids": Case("plan", "user_id,eps\n48213,0.1\n59321,1\n", 2),
    "users": Case("plan", people("id,eps,age,Dauer", Dauer="seconds"), 60),
    "users with no id": Case("plan", people("eps,Dauer", 300, Dauer="seconds"), 300),
    "sites": Case("plan", people("site_id,eps,users", site_id="id", users=lambda i: 40), 2400),
    "export": Case("estimate", people("id,time,seconds,age,region,eps,report", 500), 500),
    "ages first": Case("estimate", people("kor,region,eps,report", 900, kor="age"), 900),
    "days first": Case("estimate", people("Tag,eps,report", 900, Tag=lambda i: i // 45 + 1), 900),
    "regions have ids": Case("estimate", people("region_id,eps,report", region_id="small"), 60),
    "9 is a level": Case("estimate --missing 9", "eps,report\n9,1\n5,0\n1,9\n", 2),
    "equal weights": Case("estimate", people("weight,eps,report", weight=lambda i: 1), 60),
    "a text question": Case("estimate", people("id,frequency,eps,report", frequency="region"), 60),
    "visits with no answer": Case("estimate", "record_id,eps,report\n1,1,1\n1,,\n2,1,0\n2,1,\n", 2),
    "blank ids": Case("estimate", "email,eps,report\na@b.c,1,1\n,1,0\nNA,1,0\n,1,1\nNA,1,1\n", 5),
    "comment": Case("estimate", "eps,report,comment\n1,1,Total waste of time\n1,0,Total\n", 2),
    "comment on counts": Case("estimate", "eps,yes,total,note\n1,4,9,Total mess\n2,3,8,\n", 17),
    "batches": Case("estimate", "eps,report,count\n" + "1,yes,410\n1,no,590\n" * 8, 8000),
    "adds up": Case("estimate", "eps,yes,no,total\n1,410,590,1000\n", 1000),
    "numbered rows": Case("estimate", "No.,eps,yes,total\n1,1,41,100\n2,2,30,90\n", 190),
    "first item is half": Case(GRR, "eps,item,count\n3,bus,500\n3,car,300\n3,bike,200\n", 1000),
    "a scale": Case(GRR, "eps,item,count\n" + "".join(f"3,{i},9\n" for i in range(-2, 3)), 45),
    "a hundred items": Case(GRR, "eps,item,n\n" + "".join(f"3,{i},2\n" for i in range(100)), 200),
    "foreign tallies": Case("estimate --eps 1 --yes oui --no non", "Oui,Non\n41,59\n", 100),
    "3 is no code for eps": Case("estimate --missing 3", "eps,report\n3,1\n3,0\n1,3\n", 2),
    "same eps twice": Case("estimate --eps 'forced(2/3)'", "eps,report\n1.609,1\n1.609,0\n", 2),
    "size of a user": Case("plan", people("user_id,eps,size", user_id="id", size="small"), 60),
    "size with no id": Case("estimate", people("eps,report,size", size="small"), 60),
    "size beside --eps": Case("estimate --eps 1", people("report,size", size="small"), 60),
    "a score near one": Case("estimate", people("id,súly,eps,report", 600, súly="scaled"), 600),
}

REFUSED = {
    "a few ages": Case("plan", "eps,age\n0.1,30\n1,40\n", 2, "--count-column 'none'"),
    "years": Case("plan", "eps,Jahr\n0.1,2023\n1,2024\n", 2, "--count-column 'none'"),
    "own eps": Case(
        "plan", people("eps,kor", 40, eps="own_eps", kor="age"), 40, "--count-column 'none'"
    ),
    "foreign users": Case(
        "plan",
        people("Kennung,eps,Dauer", 30, Kennung="id", Dauer="seconds"),
        30,
        "--count-column 'none'",
    ),
    "named level": Case(
        "plan --column Stufe", "Stufe,n\n0.1,60\n0.5,30\n", 90, "--column 'eps(Stufe)'"
    ),
    "body weight": Case(
        "estimate",
        people("id,height,weight,eps,report", height="kg", weight="kg"),
        60,
        "--ignore-column 'weight'",
    ),
    "body weight alone": Case(
        "estimate", people("id,weight,eps,report", weight="kg"), 60, "--ignore-column 'weight'"
    ),
    "questions named like counts": Case(
        "estimate --eps 1",
        people("code,size,total,share,report", size="small", total="score", share="score"),
        60,
        "--count-column 'none'",
    ),
    "counts by day": Case("estimate", BY_DAY, BY_DAY_USERS, "--count-column 'n'"),
    "numbered counts": Case("estimate", numbered(BY_DAY, "id"), BY_DAY_USERS, "--count-column 'n'"),
    "foreign no adds up": Case(
        "estimate", "eps,yes,nein,total\n1,410,590,1000\n", 1000, "--ignore-column 'nein'"
    ),
    "derived columns": Case(
        "estimate",
        "eps,yes,total,rate,part,pct_yes\n1,41,100,0.41,0.25,41\n2,177,300,0.59,0.75,59\n",
        400,
        "--ignore-column 'rate' --ignore-column 'part' --ignore-column 'pct_yes'",
    ),
    "counts of one year": Case(
        "plan", "year,eps,hab\n2024,0.1,2000\n2024,1,1950\n", 3950, "--count-column 'hab'"
    ),
    "weights in percent": Case(
        "estimate",
        "Anteil,eps,yes,n\n90%,1,25,100\n10%,1,50,100\n",
        200,
        "--ignore-column 'Anteil'",
    ),
    "counts first": Case(
        "plan", "hogares,eps\n9000,0.1\n1000,1\n", 10_000, "--count-column 'hogares'"
    ),
    "counts of reports": Case(
        "estimate", "eps,report,Anzahl\n1,yes,410\n1,no,590\n", 1000, "--count-column 'Anzahl'"
    ),
    "counts of items": Case(
        GRR, TRAVEL.replace("count", "liczba"), 1010, "--count-column 'liczba'"
    ),
    "weights": Case(
        "estimate",
        "weight,eps,yes,total\n0.9,1,250,1000\n0.1,1,500,1000\n",
        2000,
        "--ignore-column 'weight'",
    ),
    "foreign weights": Case(
        "estimate",
        "paino,eps,yes,total\n0.9,1,25,100\n0.1,1,50,100\n",
        200,
        "--ignore-column 'paino'",
    ),
    "design weights": Case(
        "estimate", people("wgt,eps,report", wgt="seconds"), 60, "--ignore-column 'wgt'"
    ),
    "another eps": Case("estimate --eps 1", "eps,report\n1,1\n2,0\n", 2, "--ignore-column 'eps'"),
    **{
        name: Case("plan", f"eps,{name}\n0.1,9000\n1,1000\n", 10_000, f"--count-column '{name}'")
        for name in (
            "patients",
            "num",
            "No",
            "visits per day",
            "Anzahl",
            "Count of user_id",
            "人数",
        )
    },
    "a singular name": Case(
        "plan", "eps,user\n0.1,900\n0.5,30\n1,70\n", 1000, "--count-column 'user'"
    ),
    "9 in answers": Case("estimate", "eps,report\n1,1\n1,0\n9,1\n", 2, "--missing 9"),
    "9 on a scale": Case(GRR, "eps,item\n1,1\n1,2\n1,3\n1,4\n1,9\n", 4, "--missing '9'"),
    "p as a ratio": Case("plan --column truth", "truth\n2/3\n", 1, "--column 'forced(truth)'"),
    "many repeats": Case(
        "estimate",
        people("Tn,eps,report", 1200, Tn=lambda i: f"P{i // 30}"),
        40,
        "--id-column 'Tn'",
    ),
    "shares": Case("plan", "eps,Anteil\n0.1,0.9\n1,0.1\n", None, "--count-column 'Anteil'"),
    "small counts": Case("plan", "eps,foyers\n0.1,60\n1,30\n", 90, "--count-column 'foyers'"),
    "counts by region": Case(
        "plan", "Land,eps,Anzahl\nN,1,20\nN,2,30\nS,1,9\nS,2,11\n", 70, "--count-column 'Anzahl'"
    ),
    "counts of sites": Case(
        "plan", "site,eps,Anzahl\nN,1,200\nS,1,350\nE,2,90\n", 640, "--count-column 'Anzahl'"
    ),
    "no header": Case("plan --column 1", "0.1,9000\n1,1000\n", 10_000, "--count-column '2'"),
    "round total": Case("plan", "g,eps,n\nA,1,600\nB,1,400\nΣ,1,1000\n", 1000, "--ignore-rows 4"),
    "total at eps 0": Case("plan", "eps,n\n0.5,113\n1,90\n0,203\n", 203, "--ignore-rows 4"),
    "total of items": Case(GRR, TRAVEL + "3,kokku,1010\n", 1010, "--ignore-rows 5"),
    "sum of eps": Case("plan", "0.5\n1\n0.5\n2\n1\n5\n", 5, "--ignore-rows 6"),
    **{
        f"eps {code}": Case(
            "plan", f"eps,n\n0.1,600\n0.5,380\n{code},20\n", 980, f"--missing {code}"
        )
        for code in (9, 99, 88, 998, 9999, 99.9)
    },
    "eps 99 in answers": Case("estimate", "eps,report\n1,1\n1,0\n99,1\n", 2, "--missing 99"),
    **{
        f"item {code}": Case(GRR, f"{TRAVEL}3,{code},100\n", 1010, f"--missing '{code}'")
        for code in ("NA", "null", "-99", "999", "?", "k.A.")
    },
    "p": Case("estimate --column p", "p,yes,total\n0.85,350,1000\n", 1000, "--column 'warner(p)'"),
    "foreign p": Case(
        "plan --column Wkt", "Wkt;n\n0,25;30\n0,75;40\n", 70, "--column 'warner(Wkt)'"
    ),
    **{
        f"repeats in {name}": Case(
            "estimate",
            people(f"{name},day,eps,report", 200, day=lambda i: i % 5, **{name: make}),
            40,
            f"--id-column '{name}'",
        )
        for name, make in {
            "user_id": lambda i: i // 5,
            "Teilnehmer": lambda i: f"u{i // 5}",
            "numer": lambda i: 1001 + i // 5,
            "nom": lambda i: "Zoé " + chr(65 + i // 5 % 26) + "ab"[i // 130],
        }.items()
    },
    "repeats far apart": Case(
        "plan", people("Kennung,eps", 900, Kennung=lambda i: i % 300), 300, "--id-column 'Kennung'"
    ),
    "one repeat": Case("estimate", "id,eps,report\n1,1,1\n2,1,0\n1,1,1\n", 2, "--id-column 'id'"),
    "refusals": Case(
        "estimate", "eps,yes,refused,total\n1,410,200,1200\n", 1000, "--missing 'refused'"
    ),
    "foreign no": Case(
        "estimate",
        "eps,yes,nein,total\n1,410,590,1200\n",
        1000,
        "--no 'nein' --count-column 'none'",
    ),
    "named total": Case(
        "estimate --count-column alle",
        "eps,yes,no,alle\n1,410,590,1200\n",
        1000,
        "--count-column 'none'",
    ),
    "tick box": Case(
        "estimate --eps 1", people("id,report", report=lambda i: "1" * (i % 2)), 60, "--no ''"
    ),
    **{
        f"covariate {name}": Case(
            "estimate",
            people(f"id,eps,report,{name}", 300, **{name: kind}),
            300,
            "--count-column 'none'",
        )
        for name, kind in {"frequency": "small", "n": "small", "total": "score"}.items()
    },
    "two counts": Case("plan", "eps,n,users\n1,5,6\n", 6, "--count-column 'users'"),
    "uneven": Case("estimate", "eps,yes,no,total\n1,410,590,1200\n", 1000, "--count-column 'none'"),
    "uneven abroad": Case(
        "estimate --yes ja --no nein",
        "eps,ja,nein,n\n1,4,5,9\n2,4,5,12\n",
        18,
        "--count-column 'none'",
    ),
    **{
        f"total row {label!r}": Case(
            "estimate",
            f"group,eps,yes,total\nA,1,250,600\nB,1,160,400\n{label},1,410,1000\n",
            1000,
            "--ignore-rows 4",
        )
        for label in ("All", "Kopā", "")
    },
    "total of one": Case("estimate", "g,eps,yes,n\nA,1,4,9\nAll,1,4,9\n", 9, "--only 'g=A'"),
    "total on top": Case(
        "estimate", "eps,yes,n\n1,41,100\n1,25,60\n1,16,40\n", 100, "--ignore-rows 2"
    ),
    "total of tiers": Case("plan", "eps,n\n0.5,613\n1,402\n1.5,1015\n", 1015, "--ignore-rows 4"),
    "total below an ignored row": Case(
        "plan --ignore-rows 2",
        "g,eps,n\nx,x,x\nA,1,60\nB,1,40\nИтого,1,100\n",
        100,
        "--ignore-rows 2,5",
    ),
    "totals by tier": Case(
        "estimate",
        "g,eps,yes,n\nA,1,25,60\nB,1,16,40\nZ,1,41,100\nA,2,7,30\nB,2,9,20\nZ,2,16,50\n",
        150,
        "--ignore-rows 4,7",
    ),
    "totals by report": Case(
        "estimate",
        "g,eps,report,n\nA,1,1,25\nA,1,0,35\nB,1,1,16\nB,1,0,24\nZ,1,1,41\nZ,1,0,59\n",
        100,
        "--ignore-rows 6,7",
    ),
    "subtotals": Case(
        "estimate",
        "eps,yes,n\n1,25,60\n1,16,40\n1,41,100\n1,7,30\n1,9,20\n1,16,50\n1,57,150\n",
        150,
        "--ignore-rows 4,7,8",
    ),
    "rounded total": Case(
        "plan", "g,eps,n\nA,1,613\nB,2,402\nTotal (rounded),0,1000\n", 1015, "--ignore-rows 4"
    ),
    "total with no report": Case(
        "estimate", "g,eps,report,n\nA,1,1,414\nA,1,0,589\nZ,,,1003\n", 1003, "--ignore-rows 4"
    ),
    "total of shares": Case("plan", "eps,share\n1,60%\n2,40%\n3,100%\n", None, "--ignore-rows 4"),
    "total of answers": Case(
        "estimate --eps 1", "id,answer\n1,1\n2,0\nTotal,1\n", 2, "--ignore-rows 4"
    ),
    "1 and 2": Case("estimate", "eps,report\n1,1\n1,2\n1,2\n", 3, "--yes '1' --no '2'"),
    "1, 2 and 9": Case(
        "estimate", "eps,report\n1,9\n1,9\n1,1\n1,2\n", 2, "--yes '1' --no '2' --missing '9'"
    ),
    "a late 2": Case(
        "estimate", "eps,report\n" + "1,1\n" * 300 + "1,2\n", 301, "--yes '1' --no '2'"
    ),
    "words": Case(
        "estimate --eps 1",
        "id,answer\n1,Sí\n2,No\n3,No\n4,sí\n5,No sé\n",
        4,
        "--yes 'Sí' --no 'No' --missing 'No sé'",
    ),
    "only --yes": Case("estimate --yes 2", "eps,report\n1,1\n1,2\n", 2, "--no '1'"),
    "0 beside 1 and 2": Case(
        "estimate --yes 1 --no 2", "eps,report\n1,1\n1,2\n1,0\n", 2, "--missing '0'"
    ),
    "a code": Case("estimate", "eps,report\n1,1\n1,0\n1,-99\n", 2, "--missing '-99'"),
    "an apostrophe": Case("estimate", "eps,report\n1,y\n1,n\n1,Don't $ay\n", 2),
    "-1": Case("estimate", "eps,report\n1,1\n1,0\n1,-1\n", 2, "--missing -1"),
    "an answer with no eps": Case("estimate", "eps,report\n1,1\nNA,0\n", 1, "--missing 'NA'"),
    "negative eps": Case("plan", "eps\n1\n-9\n-9\n", 1, "--missing '-9'"),
    "p unnamed": Case("estimate", "p,yes,total\n0.85,350,1000\n", 1000, "--column 'warner(p)'"),
    "several p": Case("estimate", "p,yes,n\n0.8,35,99\n0.3,6,9\n", 108, "--column 'warner(p)'"),
    "foreign eps": Case("plan", "Stufe,n\n0.5,60\n2,40\n", 100, "--column 'Stufe'"),
    "two eps": Case("plan", "eps,eps\n1,2\n", 1, "--column '2'"),
    "unnamed answers": Case(
        "estimate --eps 1", people("id,age,Q1", Q1="report"), 60, "--report-column 'Q1'"
    ),
    "misspelt": Case(
        "estimate --eps 1 --report-column cheat",
        "id,Did you ever cheat?\n1,1\n2,0\n",
        2,
        "--report-column 'Did you ever cheat?'",
    ),
    "reports and yes": Case(
        "estimate", "eps,report,yes,n\n1,1,4,9\n", 9, "--ignore-column 'report'"
    ),
    "two yeses": Case("estimate", "eps,yes,n_yes,n\n1,3,4,9\n", 9, "--ignore-column 'yes'"),
    "no total": Case("estimate", "eps,yes,alle\n1,4,9\n", 9, "--count-column 'alle'"),
    "shares of answers": Case("estimate", "eps,report,share\n1,1,1\n", 1, "--count-column 'none'"),
    "one number or two": Case("plan", "0,5\n1,5\n", 2, "--decimal comma"),
    "several columns": Case("plan", "a1,0.5\na2,1\n", 2, "--column '2'"),
    "ids as keys": Case("plan", '{"7": 1, "8": 2}', 2, "--column '2'"),
    "thousands": Case("plan", "eps;n\n1;1,000\n", 1000, "--decimal point"),
    "two faults": Case("plan", "eps\n1\n1x\n2\n2x\n", 2),
    "look-alikes": Case(GRR, "eps,item\n1,Bern\n1,BERN\n", 2, "--exact-items"),
    "a sheet's error": Case(GRR, TRAVEL + "3,#N/A,9\n", 1010, "--missing '#N/A'"),
    "counts that look like ages": Case(
        "plan", "eps,Anzahl\n0.1,120\n1,30\n", 150, "--count-column 'Anzahl'"
    ),
    "each eps once": Case(
        "plan", people("eps,k", 300, eps="own_eps", k=lambda i: 4), 1200, "--count-column 'k'"
    ),
    "a name with a word for counts": Case(
        "estimate",
        people("eps,report,user_count", 300, user_count=lambda i: 4),
        1200,
        "--count-column 'user_count'",
    ),
    "numbered tiers": Case("plan", "id,eps,k\n1,0.1,70\n2,1,30\n", 100, "--count-column 'k'"),
    "a long cross table": Case(
        "estimate",
        crossed("day,eps,report,k", range(40)),
        sum(int(row[-1]) for row in crossed("", range(40)).splitlines()[1:]),
        "--count-column 'k'",
    ),
    "devices by month": Case(
        "plan",
        "month,os,eps,active\n"
        + "".join(f"m{m},{os},{e},{50 + m}\n" for m in range(30) for os in "ab" for e in (1, 2)),
        4 * sum(range(50, 80)),
        "--count-column 'active'",
    ),
    "spending": Case(
        "plan",
        people("email,eps,total", email="code", total="seconds"),
        60,
        "--count-column 'none'",
    ),
    "several questions": Case(
        "estimate", "item no,eps,yes,n\nq1,1,41,90\nq2,1,28,70\n", 90, "--only 'item no=q1'"
    ),
    "true and noisy answers": Case(
        "estimate",
        people("id,eps,response,sent_response", response="report", sent_response="report"),
        60,
        "--report-column 'sent_response'",
    ),
    "questions in long form": Case(
        "estimate",
        people("question,eps,report", question=lambda i: "ab"[i % 2]),
        30,
        "--only 'question=a'",
    ),
    "old and new eps": Case("plan", "eps,new eps\n1,2\n2,2\n", 2, "--column 'new eps'"),
    "counts against shares": Case(
        "plan", "eps,n,share\n1,70,0.5\n2,30,0.5\n", 100, "--count-column 'n'"
    ),
    "a rate of noise": Case("plan --column r", "r,n\n0.3,7\n0.6,5\n", 12, "--column 'noise(r)'"),
    "inclusion chances": Case(
        "estimate --weight-column pi",
        people("eps,report,pi", pi=lambda i: [0.02, 0.1][i % 2]),
        60,
        "--weight-column '1/pi'",
    ),
    "a stratum with no answers": Case(
        "estimate --weight-column share(w)",
        "eps,yes,n,w\n1,40,90,0.7\n1,0,0,0.3\n",
        90,
        "--ignore-rows 3",
    ),
    "a stratum that tells nothing": Case(
        "estimate --weight-column share(w)",
        "eps,yes,n,w\n1,40,90,0.7\n0,5,9,0.3\n",
        90,
        "--ignore-rows 3",
    ),
    "an index and ages": Case("plan", ",eps,age\n0,0.1,30\n1,5/4,40\n", 2, "--count-column 'none'"),
}
