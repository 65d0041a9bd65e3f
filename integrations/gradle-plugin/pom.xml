<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>org.prfj</groupId>
    <artifactId>prfj-integrations</artifactId>
    <version>0.1.0</version>
  </parent>

  <artifactId>prfj-gradle-plugin</artifactId>
  <description>Runs prfjc in a Gradle build</description>

  <dependencies>
    <dependency>
      <groupId>org.prfj</groupId>
      <artifactId>prfj-launcher</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>dev.gradleplugins</groupId>
      <artifactId>gradle-api</artifactId>
      <version>8.11.1</version>
      <scope>provided</scope>
    </dependency>
  </dependencies>
</project>
