// The commands in the README and in docs/students/reports.md are run as they stand, and must give what those
// pages show.
#include <filesystem>

#include "tests/support/served.hpp"

namespace heapgrade::test {
namespace {

std::vector<std::string> code_blocks(std::string_view page, const std::string& language) {
  std::vector<std::string> blocks;
  const std::string opening = "```" + language + "\n";
  for (size_t at = 0; (at = page.find(opening)) != page.npos;) {
    page.remove_prefix(at + opening.size());
    blocks.emplace_back(page.substr(0, page.find("```")));
  }
  return blocks;
}

// A shortened report leaves out members, and all but the first items of a list.
void expect_shortened(const Json& shown, const Json& whole, const std::string& place = "") {
  if (!shown.is_structured()) {
    EXPECT_EQ(shown, whole) << place;
    return;
  }
  for (const auto& [key, part] : shown.items()) {
    const Json::json_pointer pointer("/" + key);
    expect_shortened(part, whole.contains(pointer) ? whole.at(pointer) : Json(), place + "/" += key);
  }
}

// A stand-in for the checkout, so that the commands leave nothing in the real one.
class Checkout {
 public:
  Checkout() {
    for (const char* name : {"allocators", "examples", "grader"})
      std::filesystem::create_symlink(source_path(name), folder_.path(name));
    std::filesystem::create_symlink(BUILD_DIR, folder_.path("build"));
  }

  Finished run_here(const std::string& commands, const Command& variables = {}) const {
    Command command{"env", "-C", folder_.path(), "CURL_HOME=" + folder_.path()};
    command.insert(command.end(), variables.begin(), variables.end());
    command.insert(command.end(), {"sh", "-c", commands});
    return run(command);
  }

  // curl then takes the README's address for that of the test's own server.
  void redirect_curl_to(const std::string& listen) const {
    folder_.write(".curlrc", "connect-to = \"127.0.0.1:8080:" + listen + "\"\n");
  }

 private:
  Scratch folder_;
};

TEST(Readme, ItsCommandsAreWhatRunPrintsAndGiveWhatItShows) {
  if (!std::filesystem::equivalent(BUILD_DIR, source_path("build")))
    GTEST_SKIP() << "./run serves only build/";
  const std::string readme = source_file("README.md");
  const std::string first_section = readme.substr(0, readme.find("\n## "));
  const std::vector<std::string> commands = code_blocks(first_section, "sh");
  const std::vector<std::string> answers = code_blocks(first_section, "json");
  ASSERT_EQ(commands.size(), 3);
  ASSERT_EQ(answers.size(), 2);

  const Scratch demo;
  const std::string listen = "127.0.0.1:" + std::to_string(free_port());
  Process server({"env", "-C", source_path(""), "HEAPGRADE_INSTALL=no", "HEAPGRADE_DEMO=" + demo.path("data"),
                  "HEAPGRADE_LISTEN=" + listen, "sh", "-c", "exec >&2; exec " + commands[0]});
  url_of(server);
  const std::string printed = server.err();
  EXPECT_LT(std::ranges::count(printed, '\n'), 25) << printed;
  const size_t token_start = printed.find("hg_");
  const std::string token = printed.substr(token_start, printed.find('"', token_start) - token_start);

  const Checkout checkout;
  checkout.redirect_curl_to(listen);
  for (size_t i = 0; i < answers.size(); ++i) {
    const std::string filled =
        replace_once(replace_once(commands[i + 1], "$TOKEN", token), "127.0.0.1:8080", listen);
    for (std::string_view lines = filled; !lines.empty();)
      EXPECT_THAT(printed, HasSubstr(std::string(take_until(lines, '\n'))));
    Json report = Json::parse(checkout.run_here(commands[i + 1], {"TOKEN=" + token}).out);
    // On a busy machine the explanation may come after the score.
    ASSERT_TRUE(eventually([&] {
      const std::string url = "http://" + listen + "/api/v1/submissions/" + report.value("id", "");
      if (report.contains("explaining"))
        report = Json::parse(run({"curl", "-H", "Authorization: Bearer " + token, url}).out);
      return !report.contains("explaining");
    }));
    expect_shortened(Json::parse(answers[i]), report);
  }
  const Finished without_bug = checkout.run_here(replace_once(commands[1], " -DBUG", ""), {"TOKEN=" + token});
  EXPECT_EQ(Json::parse(without_bug.out)["score"], 100);
}

TEST(Readme, TheWholeReportInTheDocsIsWhatItsCommandsPrint) {
  const std::string page = source_file("docs/students/reports.md");
  const Json shown = Json::parse(code_blocks(page, "json").at(0));
  Json report = Json::parse(Checkout().run_here(code_blocks(page, "sh").at(0)).out);
  for (const char* varies : {"lab_version", "toolchain"}) report[varies] = shown[varies];
  EXPECT_EQ(report, shown);
}

}  // namespace
}  // namespace heapgrade::test
