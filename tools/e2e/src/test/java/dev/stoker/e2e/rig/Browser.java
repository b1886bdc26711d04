package dev.stoker.e2e.rig;

import dev.stoker.runners.local.Programs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** Headless Chromium, which can reach loopback alone. Screenshots go to {@code target/screenshots}. */
public final class Browser implements AutoCloseable {
    public final ChromeDriver driver;

    public Browser() {
        ChromeOptions options = new ChromeOptions()
                .setBinary(
                        Programs.find("chromium", System.getenv()).orElseThrow().toFile())
                .addArguments(
                        "--headless=new",
                        "--window-size=1280,1000",
                        "--hide-scrollbars",
                        "--disable-background-networking",
                        "--no-proxy-server",
                        "--disable-dev-shm-usage",
                        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1");
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox");
        }
        driver = new ChromeDriver(
                new ChromeDriverService.Builder()
                        .usingDriverExecutable(Programs.find("chromedriver", System.getenv())
                                .orElseThrow()
                                .toFile())
                        .build(),
                options);
    }

    public List<WebElement> all(String selector) {
        return driver.findElements(By.cssSelector(selector));
    }

    /** The text of the page and its frames, once it has this in it. */
    public String shows(String text) {
        return Processes.until("a page with " + text, () -> Optional.of(text()).filter(page -> page.contains(text)));
    }

    private String text() {
        driver.switchTo().defaultContent();
        StringBuilder text = new StringBuilder(all("body").get(0).getText());
        for (WebElement frame : all("iframe")) {
            driver.switchTo().frame(frame);
            text.append('\n').append(all("body").get(0).getText());
            driver.switchTo().defaultContent();
        }
        return text.toString();
    }

    public void prefer(String scheme) {
        driver.executeCdpCommand(
                "Emulation.setEmulatedMedia",
                Map.of("features", List.of(Map.of("name", "prefers-color-scheme", "value", scheme))));
    }

    public void screenshot(String name) throws IOException {
        Files.write(
                Files.createDirectories(Path.of("target/screenshots")).resolve(name + ".png"),
                driver.getScreenshotAs(OutputType.BYTES));
    }

    @Override
    public void close() {
        driver.quit();
    }
}
