<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>dev.stoker</groupId>
    <artifactId>stoker</artifactId>
    <version>0.1.0</version>
    <relativePath>../../pom.xml</relativePath>
  </parent>
  <artifactId>stoker-transfer</artifactId>
  <description>Packs and unpacks artifacts, here and beside a job. It travels in a ConfigMap, so it uses no library.</description>

  <properties>
    <!-- It also runs in the user's Spark image, and the official one for 3.5 has Java 11. -->
    <maven.compiler.release>11</maven.compiler.release>
  </properties>
</project>
