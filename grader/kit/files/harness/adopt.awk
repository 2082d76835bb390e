# Makes the grader's two edits to your code's assembly, which it reads twice.
#
# Constructors are left for the adapter to call, once there is a heap. And if `wanted` is not 0, the variable
# whose size is nearest to that is the heap: it is padded, and the adapter is told where it is.

function mark(name) {
  return ".weak " name "\n.hidden " name "\n"
}

function distance(size) {
  return size > wanted ? size - wanted : wanted - size
}

function start_array() {
  print ".balign 256\n.zero 4096\n" mark("heapgrade_array") "heapgrade_array:\n" array ":"
}

function end_array() {
  print mark("heapgrade_array_end") ".set heapgrade_array_end, " array " + " sizes[array] "\n.zero 4096"
  is_inside = 0
}

function choose_array(name) {
  for (name in variables) {
    if (sizes[name] < wanted / 8 || wanted == 0) continue
    if (array == "" || distance(sizes[name]) < distance(sizes[array])) array = name
  }
}

{
  line = $0
  gsub(/,/, " ")
}

NR == FNR {
  if ($1 ~ /^\.(text|data|bss|section)$/) section = $1 == ".section" ? $2 : $1
  if ($1 == ".comm") variables[$2] = 1
  if ($1 ~ /:$/ && section ~ /^\.(bss|data)/ && section !~ /^\.data\.rel\.ro/) variables[substr($1, 1, length($1) - 1)] = 1
  if ($1 == ".comm" || $1 == ".size") sizes[$2] = $3 + 0
  if ($1 == ".local") is_local[$2] = 1
  next
}

FNR == 1 {
  choose_array()
}

is_inside && $1 !~ /^\.(zero|space|byte|value|short|hword|long|word|quad|xword|string|ascii|asciz)$/ {
  end_array()
}

# Priorities up to 100 are the sanitisers' and the compiler's own.
$1 == ".section" && ($2 == ".init_array" || ($2 ~ /^\.init_array\./ && substr($2, 13) + 0 > 100)) {
  line = ".section heapgrade_constructors,\"aw\""
}

array != "" && $1 == ".comm" && $2 == array {
  print ".pushsection .bss"
  if (!is_local[array]) print ".weak " array
  start_array()
  print ".zero " sizes[array]
  end_array()
  line = ".popsection"
}

array != "" && $1 == array ":" {
  start_array()
  is_inside = 1
  next
}

{
  print line
}

END {
  if (is_inside) end_array()
}
