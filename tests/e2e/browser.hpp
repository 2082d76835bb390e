// Drives a real browser for the end-to-end tests of the web pages.
#pragma once

#include "tests/support/served.hpp"

namespace heapgrade::test {

// Headless Chromium, driven through chromedriver. Elements are named by CSS selectors, and are waited for.
class Browser {
 public:
  explicit Browser(bool scripts = true);
  Browser(const Browser&) = delete;
  ~Browser();

  void visit(const std::string& url);
  // What follows is done in the page's first frame, or in the window that it has opened.
  void enter_frame();
  void enter_new_window();
  void forget_cookies();
  void click(const std::string& selector);
  // For a file input, `keys` is a path.
  void type(const std::string& selector, const std::string& keys);
  // To whatever has the focus.
  void press(const std::string& keys);
  // Sets a control's value, as a picker would.
  void choose(const std::string& selector, const std::string& value);
  // Clicks, and waits for the page that follows.
  void follow(const std::string& selector);
  // Of the page itself, without the browser's own frame.
  void resize(int width, int height, bool dark = false);
  // What axe-core finds wrong with the page.
  std::vector<std::string> violations();
  std::string text(const std::string& selector);
  // Waits for the element's text to hold `wanted`, and gives what it then holds.
  std::string text_with(const std::string& selector, const std::string& wanted);
  size_t count(const std::string& selector);
  Json evaluate(const std::string& script);
  std::string downloaded(const std::string& name) const;
  // Since the last call.
  std::vector<std::string> console_errors();

 private:
  Json send(const std::string& method, const std::string& path, const Json& body = Json::object()) const;
  Json find_all(const std::string& selector) const;
  std::string element(const std::string& selector) const;

  Scratch folder_;
  std::string url_ = "http://127.0.0.1:" + std::to_string(free_port());
  Process driver_{{"env", "HOME=" + folder_.path(), "TMPDIR=" + folder_.path(), "chromedriver",
                   "--port=" + url_.substr(url_.rfind(':') + 1)}};
};

#define EXPECT_SHOWS(selector, wanted) EXPECT_THAT(browser.text_with(selector, wanted), HasSubstr(wanted))

}  // namespace heapgrade::test
