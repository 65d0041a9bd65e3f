<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.prfj</groupId>
    <artifactId>prfj-integrations</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>org.prfj.gradle.plugin</artifactId>
  <packaging>pom</packaging>
  <description>Lets Gradle find the plugin by its id, org.prfj</description>

  <dependencies>
    <dependency>
      <groupId>org.prfj</groupId>
      <artifactId>prfj-gradle-plugin</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>
</project>
