# Prints each function of an assembly file on one line, with only its memory and barrier
# instructions: `publish: dmb ish; str; dmb ish`.
/^[a-z_]+:/ { finish(); name = $1; code = ""; next }
$1 ~ /^(lock|dmb|fence)$/ { add($1 " " $2 ($1 == "fence" ? $3 : "")); next }
$1 ~ /^(mov|xchg)/ && /\(/ { add($1); next }
$1 ~ /^(mfence|fence\.tso|(lw|i)?sync|call|tail|bl$|ld|st|lw|sw|lr\.|sc\.|amo|cas)/ { add($1) }
$1 == ".size" { finish() }

function add(instruction) { code = code (code == "" ? "" : "; ") instruction }
function finish() {
  if (name != "") print name, (code == "" ? "nothing" : code)
  name = ""
}
