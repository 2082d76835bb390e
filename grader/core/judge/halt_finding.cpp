#include "grader/core/judge/halt_finding.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <csignal>
#include <cstring>

#include "grader/base/text.hpp"
#include "grader/core/judge/uncaught.hpp"
#include "grader/protocol/abi/heapgrade_plugin.h"

namespace heapgrade {
namespace {

std::string text_of(const hg_stop& stop) {
  return printable_line({stop.text, strnlen(stop.text, sizeof stop.text)}, sizeof stop.text);
}

std::string bad_address(uint64_t address, const Lab& lab) {
  const HeapRules& heap = lab.heap;
  if (address == UINT64_MAX)
    return fmt::format(
        "It followed a pointer that is not an address at all. Was it read from a payload,{} or never set?",
        heap.source == HeapSource::system ? " or from memory that had been given back," : "");
  if (address < 4096 || ~address << (64 - lab.build.bits) >> (64 - lab.build.bits) < 4096) {
    return fmt::format("It used address {:#x}: a NULL pointer, or an offset from one.{}", address,
                       lab.build.bits == 64 && !lab.dump && address > 0 && address < 4096
                           ? " (A pointer kept in 4 bytes looks like this too: this lab is 64-bit.)"
                           : "");
  }
  if (heap.address > UINT32_MAX && heap.payloads && address < std::min<uint64_t>(heap.limit, 1U << 27)) {
    return fmt::format(
        "It used address {:#x}, which is outside the heap. It may be a size taken for a pointer, or a heap "
        "pointer cut to 4 bytes: this lab is 64-bit.",
        address);
  }
  return fmt::format("It used address {:#x}, which is outside the heap. Look for a wrong size or link.",
                     address);
}

Finding signalled(int signal, std::optional<uint64_t> address, const Lab& lab) {
  switch (signal) {
    case SIGSEGV:
    case SIGBUS:
      return {Verdict::crash, "Your code crashed with a segmentation fault." +
                                  (address ? " " + bad_address(*address, lab) : "")};
    case SIGABRT:
      return {Verdict::crash, "Your code called abort."};
    case SIGFPE:
      return {Verdict::crash, "Your code crashed by dividing by zero."};
    case SIGILL:
      return {Verdict::crash,
              "Your code crashed on an illegal instruction. Compilers put one where code is certain to "
              "misuse a NULL pointer."};
    case SIGSYS:
      return {Verdict::forbidden_call, "Your code made a system call that the sandbox does not allow."};
    default:
      return {Verdict::crash, fmt::format("Your code crashed with signal {}.", signal)};
  }
}

Finding exited(int status) {
  return {
      Verdict::exited,
      fmt::format("Your code ended the program, with exit status {}. An allocator must return to its caller.",
                  status)};
}

Finding garbled() {
  return {
      Verdict::forbidden_call,
      "Your code wrote to the grader's channel, by a stray pointer or on a descriptor that is not its own."};
}

Finding misused_libc(const hg_stop& stop) {
  const auto byte = static_cast<int64_t>(stop.address);
  const std::string block =
      fmt::format("a block of {} from malloc", counted(static_cast<uint32_t>(stop.number), "byte"));
  const auto misuse = [](Diagnosis diagnosis, std::string message) {
    return Finding{.verdict = Verdict::crash, .message = std::move(message), .diagnosis = diagnosis};
  };
  if (stop.kind == HG_STOP_USE_AFTER_FREE) {
    return misuse(
        Diagnosis::use_after_free,
        fmt::format("Your code used byte {} of {} after freeing it. Take what you need from a block "
                    "before you free it, and leave no pointer to it behind.",
                    byte, block));
  }
  if (stop.kind == HG_STOP_OVERRUN) {
    return misuse(Diagnosis::overrun,
                  fmt::format("Your code used byte {} of {}, which is past its end. Check the size that "
                              "you asked for: is it that of the struct, or of a pointer to it?",
                              byte, block));
  }
  if (byte == 0)
    return misuse(Diagnosis::double_free, fmt::format("Your code freed {} a second time.", block));
  return misuse(Diagnosis::bad_free,
                fmt::format("Your code freed a pointer to byte {} of {}, not to its start.", byte, block));
}

// The dynamic loader reports errors only as text, so the remedy is chosen by the text's wording.
std::string loaders_complaint(const hg_stop& stop) {
  const std::string words = text_of(stop);
  const auto says = [&](const char* part) { return words.find(part) != std::string::npos; };
  const char* remedy = "Build it as the Makefile of a plugin starter does.";
  if (says("undefined symbol"))
    remedy =
        "Define that, or link in the file that does. With -Wl,-z,defs the linker names all that are missing.";
  if (says("version `"))
    remedy = "It was built on a newer system than the grader's. Build it on an older one, or in a container.";
  return fmt::format("The plugin could not be loaded: {}. {}", words, remedy);
}

std::string why_not_loaded(const hg_stop& stop) {
  switch (stop.number) {
    case HG_NO_ENTRY:
      return "The plugin does not export heapgrade_plugin_entry. In C or C++, include heapgrade_plugin.h "
             "before "
             "you define it, and do not make it static. In Rust, declare it as #[no_mangle] pub extern "
             "\"C\".";
    case HG_NO_TABLE:
      return "The plugin's heapgrade_plugin_entry returned NULL. Return the address of a static table.";
    case HG_INCOMPLETE_TABLE:
      return "The plugin's table must set size, init, allocate and free. Its size is sizeof(struct "
             "heapgrade_plugin), and it must be static, so that it outlives heapgrade_plugin_entry.";
    default:
      return loaders_complaint(stop);
  }
}

Finding stopped(const Halt& halt, const Lab& lab) {
  const hg_stop& stop = halt.stop;
  switch (stop.kind) {
    case HG_STOP_NOT_LOADED:
      return {Verdict::init_failed, why_not_loaded(stop)};
    case HG_STOP_ABI_VERSION:
      return {Verdict::init_failed,
              fmt::format("The plugin is for ABI version {}, but this grader takes version {}. Rebuild it "
                          "against this grader's heapgrade_plugin.h, with abi_version set to "
                          "HEAPGRADE_ABI_VERSION.",
                          static_cast<uint32_t>(stop.number), HEAPGRADE_ABI_VERSION)};
    case HG_STOP_SIGNAL: {
      const bool gave_up = stop.number == SIGABRT || stop.number == SIGILL;
      const auto uncaught = gave_up ? uncaught_exception(halt.last_output) : std::nullopt;
      return uncaught.value_or(signalled(stop.number, stop.address, lab));
    }
    case HG_STOP_UNCHARGED: {
      Finding finding = signalled(SIGILL, std::nullopt, lab);
      finding.uncharged_call = text_of(stop);
      return finding;
    }
    case HG_STOP_STACK_OVERFLOW:
      return {
          Verdict::crash,
          fmt::format("Your code overflowed its {} stack. Look for endless recursion or a large local array.",
                      byte_count(lab.limits.stack_bytes))};
    case HG_STOP_ASSERTION:
      return {Verdict::crash, "An assertion failed: " + text_of(stop)};
    case HG_STOP_SYSCALL:
      if (lab.traits.may_use_locks && syscall_name(lab.build.bits, stop.number) == "futex") {
        return {Verdict::forbidden_call,
                "Your code would wait for ever, for a lock that it already holds. Does a function that has "
                "locked it call another that locks it, or return without unlocking?"};
      }
      return {Verdict::forbidden_call,
              fmt::format("Your code made the system call {}, which the sandbox does not allow. An allocator "
                          "may use its heap and print, and nothing else.",
                          syscall_name(lab.build.bits, stop.number))};
    case HG_STOP_EXIT:
      return exited(stop.number);
    case HG_STOP_LIBC_MEMORY:
      return {Verdict::out_of_memory,
              lab.limits.libc_bytes == 0
                  ? "Your code took memory from the C library's malloc. In this lab, memory comes from the "
                    "lab's heap."
                  : fmt::format(
                        "Your code took more than {} from the C library's malloc, which is this lab's limit.",
                        byte_count(lab.limits.libc_bytes))};
    case HG_STOP_TOO_MANY_CHANGES:
      return {Verdict::out_of_memory,
              fmt::format("Your code mapped and unmapped memory more than {} times within {} operations or "
                          "fewer. Look for a loop that does not end.",
                          +HG_MAX_CHANGES, +HG_WINDOW)};
    case HG_STOP_USE_AFTER_FREE:
    case HG_STOP_OVERRUN:
    case HG_STOP_BAD_FREE:
      return misused_libc(stop);
    case HG_STOP_FAILED:
      return {Verdict::heap_inconsistent,
              stop.text[0] != 0 ? text_of(stop) : "Your code reported a failure, and gave no reason."};
    default:
      return garbled();
  }
}

Finding timeout(Diagnosis diagnosis, std::string message) {
  return {.verdict = Verdict::timeout, .message = std::move(message), .diagnosis = diagnosis};
}

std::string in_words(uint64_t work) {
  const auto amount = static_cast<double>(work);
  if (amount >= 1e9) return fmt::format("{:g} billion", amount / 1e9);
  return amount >= 1e6 ? fmt::format("{:g} million", amount / 1e6) : std::to_string(work);
}

// Returns the timeout finding for an operation that never returned. `limit` is the text that completes "it
// was stopped after ...".
Finding unfinished_operation(const Halt& halt, const std::string& limit) {
  if (halt.stop.kind == HG_STOP_ENDLESS) {
    return timeout(
        Diagnosis::endless_loop,
        "Your code is in an endless loop: it keeps coming back to exactly the same state. Look for a "
        "cycle in a list, or a block of size 0.");
  }
  return timeout(
      Diagnosis::slow_operation,
      fmt::format("This one operation was stopped after {}. It was not seen to repeat itself, so it "
                  "may only be very slow. Look for a debugging check left switched on, or a loop whose "
                  "bound is wrong.",
                  limit));
}

Finding slow_trace(const std::string& limit) {
  return timeout(
      Diagnosis::slow_trace,
      fmt::format("Your code is too slow: its operations were finishing, but together they used up the "
                  "trace's {}. Remove debugging output and heap checks, or search fewer blocks.",
                  limit));
}

bool is_own_complaint(const Halt& halt) {
  const hg_stop& stop = halt.stop;
  return halt.cause == Halt::Cause::stopped &&
         (stop.kind == HG_STOP_ASSERTION || stop.kind == HG_STOP_EXIT || stop.kind == HG_STOP_FAILED ||
          (stop.kind == HG_STOP_SIGNAL && stop.number == SIGABRT));
}

Finding explain(const Halt& halt, const Lab& lab) {
  switch (halt.cause) {
    case Halt::Cause::stopped:
      return stopped(halt, lab);
    case Halt::Cause::died:
      return halt.status.signal != 0 ? signalled(halt.status.signal, std::nullopt, lab)
                                     : exited(halt.status.code);
    case Halt::Cause::stalled:
      return unfinished_operation(halt,
                                  fmt::format("{} ms of processor time", lab.limits.operation_time.count()));
    case Halt::Cause::overworked:
      return unfinished_operation(halt, in_words(lab.limits.operation_work) + " units of work");
    case Halt::Cause::overran:
      return slow_trace(
          fmt::format("{:g} s of processor time", static_cast<double>(lab.limits.trace_time.count()) / 1000));
    case Halt::Cause::overworked_in_all:
      return slow_trace(in_words(halt.trace_work) + " units of work");
    case Halt::Cause::asleep:
      return {Verdict::timeout, "Your code went to sleep, waiting for something that will never come."};
    case Halt::Cause::out_of_memory:
      return {Verdict::out_of_memory,
              fmt::format("Your code touched more than {} of memory, which is this lab's limit.",
                          byte_count(lab.limits.resident_bytes))};
    case Halt::Cause::garbled:
    case Halt::Cause::abandoned:
      break;
  }
  return garbled();
}

}  // namespace

Finding halt_finding(const Halt& halt, const PluginUnderTest& under_test) {
  Finding finding = explain(halt, under_test.lab);
  if (finding.verdict == Verdict::timeout && finding.diagnosis != Diagnosis::slow_trace &&
      under_test.lab.heap.source == HeapSource::system)
    finding.message += " Or does it go on asking for memory, even once there is none left?";
  finding.is_own_complaint = is_own_complaint(halt);
  // The point at which a slow trace was stopped means nothing and varies between runs, so it is not reported.
  const bool is_slow_trace =
      halt.cause == Halt::Cause::overran || halt.cause == Halt::Cause::overworked_in_all;
  if (halt.stop.kind >= HG_STOP_NOT_LOADED && !is_slow_trace) {
    finding.frames.assign(halt.stop.frames,
                          halt.stop.frames + std::min<uint64_t>(halt.stop.frame_count, HG_MAX_FRAMES));
  }
  return finding;
}

}  // namespace heapgrade
