package dev.stoker.runners.sagemaker;

import dev.stoker.activities.Refused;
import dev.stoker.activities.service.Application;
import dev.stoker.activities.spark.AgentJar;

/** Picks one of Amazon's Spark images. Most have Java 8, and Stoker's runner of SQL needs Java 11. */
final class ImageTag {
    /** In full, since v1.0 of this image had Java 8 too. */
    private static final String WITH_JAVA_17 = "3.5-cpu-py312-v1.3";

    private ImageTag() {}

    /** Throws {@link Refused} for a SQL step that could only fail, before a machine is paid for. */
    static String of(String frameworkVersion, Application application) {
        boolean isSql = (AgentJar.PACKAGE + ".SqlJob").equals(application.mainClass());
        // A bootstrap may install another Java, and is written for the usual image.
        if (!isSql || application.bootstrap() != null) {
            return frameworkVersion + "-cpu";
        }
        if (frameworkVersion.equals("3.5")) {
            return WITH_JAVA_17;
        }
        throw new Refused("a SQL step needs Java 11 or later, and Amazon's image of Spark " + frameworkVersion
                + " has Java 8; set sagemaker.frameworkVersion to 3.5, or set sagemaker.image");
    }
}
