#include "grader/explain/viewer/detail.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "grader/base/text.hpp"

namespace heapgrade::explain {
namespace {

constexpr size_t kStoresShown = 150;  // in one operation
constexpr size_t kCallersShown = 3;

std::vector<DetailTag> tags_of(const Layout& layout) {
  std::vector<DetailTag> tags{{"header", layout.header.offset, layout.header.width, true}};
  if (layout.footer)
    tags.push_back({"footer", *layout.footer, layout.header.width, layout.used_have_footers});
  if (layout.next) tags.push_back({"next", layout.next->offset, layout.next->width});
  if (layout.previous) tags.push_back({"previous", layout.previous->offset, layout.previous->width});
  return tags;
}

class Drawing {
 public:
  Drawing(const FaultSearch& search, CodeMap& code, const FileSet& sources)
      : search_(search),
        access_log_(search.access_logs().front()),
        history_(search.histories().front()),
        code_(code),
        sources_(sources) {}

  HeapDetail draw() && {
    std::set<uint32_t> codes;
    for (size_t op = 0; op < access_log_.ops.size(); ++op) {
      for (const Event* store : stores_in(op))
        std::ranges::copy(codes_of(*store), std::inserter(codes, codes.end()));
    }
    code_.look_up(codes);
    if (const auto& layout = search_.layout()) {
      detail_.layout = describe(*layout);
      detail_.tags = tags_of(*layout);
    }
    for (size_t op = 0; op < access_log_.ops.size(); ++op) detail_.steps.push_back(step(op));
    if (const auto& wrong_step = search_.wrong_steps().front(); wrong_step && access_log_.finding)
      detail_.fault = fault(*wrong_step);
    return std::move(detail_);
  }

 private:
  int64_t offset(uint64_t address) const { return static_cast<int64_t>(address - access_log_.heap); }

  std::vector<int64_t> offsets(std::vector<uint64_t> words, size_t op) const {
    std::erase_if(words, [&](uint64_t word) { return !access_log_.is_near_heap(word, op); });
    std::vector<int64_t> all(words.size());
    std::ranges::transform(words, all.begin(), [&](uint64_t word) { return offset(word); });
    return all;
  }

  // Returns the operation's last stores, because in a long initialisation those are the ones that remain in
  // effect.
  std::vector<const Event*> stores_in(size_t op) const {
    std::vector<const Event*> stores;
    for (const Event& event : access_log_.events_of(op)) {
      const bool has_place =
          (event.address & HG_IN_PLUGIN) != 0 || access_log_.is_near_heap(event.address, op);
      if (event.is_write() && event.call != kNoCall && has_place) stores.push_back(&event);
    }
    if (stores.size() > kStoresShown) stores.erase(stores.begin(), stores.end() - kStoresShown);
    return stores;
  }

  std::vector<uint32_t> codes_of(const Event& event) const {
    std::vector<uint32_t> codes{event.code};
    for (size_t call = event.call; call != kNoCall && codes.size() <= kCallersShown;
         call = access_log_.calls[call].caller)
      codes.push_back(access_log_.calls[call].site);
    return codes;
  }

  size_t number_of(const SourceLocation& place) {
    const auto [entry, is_new] =
        numbers_.try_emplace({place.file + ":" + place.function, place.line}, detail_.lines.size());
    if (!is_new) return entry->second;
    std::string_view text;
    for (const auto& [name, content] : sources_) {
      std::string_view rest = content;
      for (uint64_t line = 0;
           std::filesystem::path(name).filename() == place.file && line < place.line && !rest.empty(); ++line)
        text = take_until(rest, '\n');
    }
    detail_.lines.push_back({place.file, place.line, place.function, printable_line(trim(text), 160)});
    return entry->second;
  }

  // Formats a stored value. An address outside the heap differs from run to run, so its number is not shown.
  std::string in_words(uint64_t value, size_t op) const {
    if (access_log_.is_near_heap(value, op)) return access_log_.place(value);
    if (value >= uint64_t{1} << 40 && value < uint64_t{1} << 47) return "an address outside the heap";
    return value < 10 ? std::to_string(value) : fmt::format("{0} ({0:#x})", value);
  }

  DetailStore store(const Event& event) {
    DetailStore drawn{.variable = code_.variable_at(event.address), .size = event.size};
    if ((event.address & HG_IN_PLUGIN) == 0) drawn.at = offset(event.address);
    const size_t moment = access_log_.index_of(event);
    if (event.is_word()) {
      const MemoryHistory::Origin origin = history_.origin(event.address, moment);
      const auto was = history_.read(event.address, event.size, moment);
      drawn.was = !was                      ? "the program's data"
                  : origin.write == nullptr ? "never written"
                                            : in_words(*was, event.op);
    }
    drawn.value = !event.is_done ? "nothing: it crashed"
                  : event.is_word()
                      ? in_words(event.value, event.op)
                      : counted(event.size, "byte") + (event.kind == HG_FILL ? " filled" : " copied");
    for (const uint32_t code : codes_of(event)) {
      if (const auto place = code_.line_at(code)) drawn.lines.push_back(number_of(*place));
    }
    return drawn;
  }

  void add_blocks(const Layout& layout, size_t op, DetailStep& drawn) const {
    const HeapPicture picture = HeapReader(layout, history_, op).with_lists();
    // Draws no blocks if the trace passed and yet they do not form an unbroken run with every live payload.
    // That means the learnt layout is wrong, not the heap.
    if (!picture.tiles && !access_log_.finding) return;
    for (const HeapPicture::Block& block : picture.blocks)
      drawn.blocks.push_back(
          {offset(block.at), std::min(block.size, access_log_.ops[op].heap_size + HG_MARGIN), block.used});
    for (const HeapPicture::List& list : picture.tiles ? picture.lists : std::vector<HeapPicture::List>()) {
      const uint64_t head = list.head->address;
      drawn.lists.push_back({(head & HG_IN_PLUGIN) != 0 ? code_.variable_at(head) : access_log_.place(head),
                             offsets(list.members, op)});
      if (list.stray && access_log_.finding && access_log_.is_near_heap(*list.stray, op))
        drawn.lists.back().stray = offset(*list.stray);
    }
    for (const InvariantViolation& violation :
         access_log_.finding ? search_.violations(0, op) : std::vector<InvariantViolation>())
      drawn.flaws.push_back({violation.sentence, offsets(violation.words, op)});
  }

  DetailStep step(size_t op) {
    const LoggedOp& played = access_log_.ops[op];
    DetailStep drawn{.operation = describe_operation(access_log_.trace, op),
                     .returned = played.returned,
                     .heap_size = played.heap_size};
    for (const Event* event : stores_in(op)) drawn.stores.push_back(store(*event));
    for (const Ledger::Block& block : played.live) {
      if (access_log_.is_near_heap(block.address, op))
        drawn.payloads.push_back({block.id, offset(block.address), block.size});
    }
    if (const auto& layout = search_.layout(); layout && played.returned) add_blocks(*layout, op, drawn);
    return drawn;
  }

  DetailFault fault(const WrongStep& wrong_step) const {
    DetailFault drawn{.op = wrong_step.op,
                      .sentence = wrong_step.sentence,
                      .words = offsets(wrong_step.words, wrong_step.op)};
    const std::vector<const Event*> stores = stores_in(wrong_step.op);
    double most = 0;
    for (const BlameHint& hint : wrong_step.hints) {
      const auto found = std::ranges::find(stores, hint.event);
      if (found == stores.end() || hint.weight <= most) continue;
      most = hint.weight;
      drawn.store = found - stores.begin();
    }
    return drawn;
  }

  const FaultSearch& search_;
  const AccessLog& access_log_;
  const MemoryHistory& history_;
  CodeMap& code_;
  const FileSet& sources_;
  HeapDetail detail_;
  std::map<std::pair<std::string, uint64_t>, size_t> numbers_;  // indices into detail_.lines
};

}  // namespace

HeapDetail heap_detail(const FaultSearch& search, CodeMap& code, const FileSet& sources) {
  return Drawing(search, code, sources).draw();
}

}  // namespace heapgrade::explain
